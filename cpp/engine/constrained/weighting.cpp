// Row weighting, after NuMVC, RWLS and Local-MIP. The walk always has a better objective than the
// best feasible point, and looks for a way to make every row hold as well. It mends one broken row
// at a time, and each row that stays broken gains weight, so the walk learns which rows are hard
// and is pushed out of any local minimum.

#include "engine/constrained/weighting.hpp"

#include <cmath>

namespace qals::constrained {
namespace {

class Weighting final : public RowWalk<Point> {
public:
    explicit Weighting(Commons& commons) : RowWalk(commons), variables_(indexed_.size()) {
        for (Variable i = 0; i < indexed_.size(); ++i) {
            const std::span<const Entry> column = indexed_.columns[i];
            const bool is_hard = column.empty() || column.back().index < indexed_.hard_rows;
            is_tracked_.push_back(program_.is_bit(i) && indexed_.products_of[i].empty() && is_hard);
        }
    }

    std::uint64_t stride(FindingPool& pool, Rng& rng) override {
        const std::uint64_t first_step = steps_;
        if (point_.work >= restart_at_) restart(pool, rng);
        const Work end = point_.work + weighting::stride_work(indexed_) + indexed_.hard_rows;
        while (point_.work < end) step(rng);
        point_.note_violation();
        pool.add_if_best(point_.record());
        return steps_ - first_step;
    }

    void transfer(Archive& archive) override {
        RowWalk::transfer(archive);
        archive(point_, variables_, broken_, gainers_, seen_, steps_, restart_at_, added_weight_);
        Archive::require(variables_.size() == indexed_.size());
    }

private:
    struct Memory {
        double damage = 0;     ///< what a flip adds to the weighted violation, if that is tracked
        double direction = 0;  ///< of that flip
        std::uint64_t moved_at = 0;
        std::uint64_t is_awake = 1;  ///< whether one of its rows has changed since it last moved
    };

    /// The step with the highest merit, and of equals the one that has rested longest.
    struct Choice {
        Point::Step step{none, 0};
        double merit = -unbounded;
        std::uint64_t moved_at = 0;

        void consider(const Choice& other) {
            if (other.merit > merit || (other.merit == merit && other.moved_at < moved_at))
                *this = other;
        }
    };

    void restart(FindingPool& pool, Rng& rng) {
        if (restart_at_ > 0) pool.add(point_.record());
        const bool is_fresh = restart_at_ == 0 || rng() % 2 == 0;
        point_.jump(is_fresh ? program_.nearest_to_zero() : pool.draw(rng).values);
        reweigh(0);
        restart_at_ = point_.work + std::max(point_.work, weighting::shortest_run(indexed_));
    }

    /// Keeps that part of each row's added weight, and works out the damages anew.
    void reweigh(double kept) {
        added_weight_ *= kept;
        for (Variable i = 0; i < indexed_.size(); ++i) {
            variables_[i].damage = 0;
            settle(i);
        }
        seen_.resize(indexed_.hard_rows);
        for (Variable r = 0; r < indexed_.hard_rows; ++r) {
            Price price = point_.price(r);
            const double unit = 1 / indexed_.scales[r].mean;
            const double weight = std::max(std::floor(kept * price.linear / unit), 1.0) * unit;
            price.linear = 0;
            point_.set_price(r, price);
            seen_[r] = point_.activity(r);
            broken_.set(r, point_.excess(r) != 0);
            add_weight(r, weight);
        }
    }

    void step(Rng& rng) {
        ++steps_;
        point_.work += 20;
        const Indices& broken = broken_.members();
        // Far from any answer, only steps that help are made.
        if (broken.size() > weighting::many_broken && !point_.record().is_feasible()) {
            const Variable row = broken[below(rng, broken.size())];
            const Choice choice = best_repair(row, rng);
            return choice.merit > 0 ? make(choice.step)
                                    : add_weight(row, 1 / indexed_.scales[row].mean);
        }
        if (!broken.empty()) make(best_repair(broken[below(rng, broken.size())], rng).step);
        point_.note();
        if (point_.record().is_feasible()) {
            const double goal = point_.record().objective - indexed_.finest_gain;
            for (int k = 0; k < 16 && point_.totals().objective >= goal && gain(rng); ++k)
                point_.note();
        }
        // Only now: with the weights raised before the gain, the walk would cycle at once.
        const std::size_t count = std::min(broken.size(), weighting::many_broken);
        const std::size_t start = count < broken.size() ? below(rng, broken.size() - count + 1) : 0;
        for (std::size_t k = start; k < start + count; ++k) {
            add_weight(broken[k], 1 / indexed_.scales[broken[k]].mean);
        }
        added_weight_ += static_cast<double>(count);
        if (added_weight_ > weighting::most_weight(indexed_)) reweigh(weighting::remembered);
    }

    /// The change of the objective and of the weighted violation.
    std::pair<double, double> effect(Variable i, double by) {
        if (is_tracked_[i] != 0) return {by * point_.field(i), variables_[i].damage};
        const Totals after = point_.probe(i, by);
        return {after.objective - point_.totals().objective,
                after.penalty - point_.totals().penalty};
    }

    /// The step in `row` that removes most violation for each unit of objective lost.
    Choice best_repair(Variable row, Rng& rng) {
        constexpr std::size_t most_entries = 1000;
        const std::vector<Entry>& entries = indexed_.row(row).entries;
        const double excess = point_.overshoot(row);
        const std::size_t count = std::min(entries.size(), most_entries);
        const std::size_t start = below(rng, entries.size() - count + 1);
        Choice awake;
        Choice oldest;
        for (const auto& [column, weight] : std::span(entries).subspan(start, count)) {
            const bool is_product = program_.is_product(column);
            const Variable i =
                is_product ? program_.factors(column)[below(rng, program_.factors(column).size())]
                           : column;
            const Domain& domain = program_.domains[i];
            const double wanted = is_product ? (rng() % 2 == 0 ? 1.0 : -1.0) : -excess * weight;
            const double room = wanted > 0 ? domain.upper - point_[i] : point_[i] - domain.lower;
            if (room == 0) continue;
            // No step of one factor is known to mend the row, so a real's is random.
            const double needed = !is_product   ? std::abs(excess / weight)
                                  : domain.real ? uniform(rng)
                                                : 1;
            const double size = room == 1 && !domain.real
                                    ? 1
                                    : std::min(room, domain.real ? needed : std::ceil(needed));
            const Point::Step step{i, std::copysign(size, wanted)};
            const Memory& memory = variables_[i];
            oldest.consider({step, 0, memory.moved_at});
            if (is_tracked_[i] != 0 ? memory.is_awake == 0 : memory.moved_at + 3 > steps_) continue;
            const auto [cost, damage] = effect(i, step.by);
            const double merit =
                damage < 0 ? -damage / std::max(cost, weighting::least_cost(indexed_)) : -damage;
            awake.consider({step, merit, memory.moved_at});
        }
        point_.work += 4 * count;
        return awake.step.column != none ? awake : oldest;
    }

    /// Makes the step that does least damage for each unit of objective gained, if there is one.
    bool gain(Rng& rng) {
        constexpr std::size_t most_candidates = 4000;
        const Indices& gainers = gainers_.members();
        const std::size_t count = gainers.size() <= most_candidates ? gainers.size() : 200;
        Choice best;
        const auto consider = [&](Variable i, double by) {
            const auto [cost, damage] = effect(i, by);
            if (cost < 0 && damage <= best.merit * cost)
                best.consider({{i, by}, damage / cost, variables_[i].moved_at});
        };
        for (std::size_t k = 0; k < count; ++k) {
            const Variable i = gainers[count == gainers.size() ? k : below(rng, gainers.size())];
            if (variables_[i].moved_at == steps_) continue;
            if (is_tracked_[i] != 0) {
                consider(i, variables_[i].direction);
                continue;
            }
            if (point_[i] > program_.domains[i].lower)
                consider(i, std::max(program_.domains[i].lower - point_[i], -1.0));
            if (point_[i] < program_.domains[i].upper)
                consider(i, std::min(program_.domains[i].upper - point_[i], 1.0));
        }
        point_.work += 2 * count;
        make(best.step);
        return best.step.column != none;
    }

    void make(Point::Step step) {
        if (step.column == none) return;
        Memory& memory = variables_[step.column];
        const double damage = memory.damage;
        point_.try_step(step.column, step.by);
        for (const Point::Touch& touch : point_.touches()) {
            if (touch.row < indexed_.hard_rows) follow(touch.row);
        }
        point_.commit();
        memory = {-damage, 0, steps_, 0};
        settle(step.column);
    }

    void settle(Variable i) {
        variables_[i].direction = 1 - 2 * point_[i];
        const double cost = program_.costs[i];
        const double cheapest = cost > 0 ? program_.domains[i].lower : program_.domains[i].upper;
        gainers_.set(i, !has_fixed_costs_ || (cost != 0 && point_[i] != cheapest));
    }

    /// Brings the damages up to date with a change in the activity of `row`.
    void follow(Variable row) {
        const double now = point_.activity(row);
        const double before = std::exchange(seen_[row], now);
        const Price price = point_.price(row);
        const double reach = indexed_.scales[row].largest;
        const bool far_inside = std::min(now, before) - reach >= price.from &&
                                std::max(now, before) + reach <= price.to;
        if (now == before || far_inside) return;
        broken_.set(row, point_.excess(row) != 0);
        const double base = price.at(now) - price.at(before);
        spread<true>(row, [&](double shift) {
            return price.at(now + shift) - price.at(before + shift) - base;
        });
    }

    void add_weight(Variable row, double weight) {
        Price price = point_.price(row);
        const Price added{price.from, price.to, weight, 0};
        price.linear += weight;
        point_.set_price(row, price);
        const double now = point_.activity(row);
        const double base = added.at(now);
        spread<false>(row, [&](double shift) { return added.at(now + shift) - base; });
    }

    /// Adds to each variable's damage `change` of how far its flip would shift the row.
    template <bool wakes, class Change>
    void spread(Variable row, const Change& change) {
        const std::vector<Entry>& entries = indexed_.row(row).entries;
        const RowScale& scale = indexed_.scales[row];
        const auto each = [&](const auto& amount) {
            for (const auto& [column, weight] : entries) {
                if (program_.is_product(column)) break;
                Memory& memory = variables_[column];
                memory.damage += amount(weight * memory.direction);
                if (wakes) memory.is_awake = 1;
            }
        };
        if (scale.largest > scale.mean * (1 + 1e-9)) {
            each(change);
            point_.work += 8 + 3 * entries.size();
            return;
        }
        const std::array<double, 2> changes{change(-scale.largest), change(scale.largest)};
        each([&](double shift) { return changes[shift > 0 ? 1 : 0]; });
        point_.work += 12 + entries.size();
    }

    const Program& program_ = indexed_.program;
    bool has_fixed_costs_ = program_.is_linear();
    Bits is_tracked_;  ///< a bit that is in no product and no soft row; the others are probed
    std::vector<Memory> variables_;
    weighting::IndexSet broken_{indexed_.hard_rows};
    weighting::IndexSet gainers_{indexed_.size()};  ///< variables that may lower the objective
    std::vector<double> seen_;                      ///< the activities on which the damages rest
    std::uint64_t steps_ = 3;
    Work restart_at_ = 0;  ///< each run is as long as all before it
    double added_weight_ = 0;
};

}  // namespace

std::unique_ptr<Worker> make_weighting(Commons& commons) {
    return std::make_unique<Weighting>(commons);
}

}  // namespace qals::constrained
