// Depth-first branch and bound over every assignment of a small model. It sets the variables in a
// fixed order, and leaves a branch once `PartialBounds` shows that a hard row must break or that
// the cost cannot win. It seeks the best feasible point, and if there is none, starts again for the
// least violating. Only the model scores a leaf, so what it proves holds for the input as given.

#include <cmath>

#include "exact/exact_solver.hpp"
#include "exact/partial_bounds.hpp"
#include "model/headroom.hpp"

namespace qals {
namespace {

double value_count(const Domain& domain) {
    return domain.spin ? 2 : domain.upper - domain.lower + 1;
}

/// Whether it has so many values that exact sums are quicker than trying all that rounding leaves
/// in doubt.
bool is_wide(const Domain& domain) { return value_count(domain) > 256; }

/// The variables of hard rows that allow one 1 at most, and share none.
struct OneHotGroups {
    explicit OneHotGroups(const Constrained& model) : grouped(model.size()) {
        for (const Constraint& row : model.rows) {
            const std::size_t before = members.size();
            if (row.is_hard() && row.begin < row.end && take(model, row)) {
                const std::size_t none_on = row.lower == row.upper ? 0 : 1;
                bits += std::log2(static_cast<double>(row.end - row.begin + none_on));
            } else {
                for (; members.size() > before; members.pop_back()) grouped[members.back()] = 0;
            }
        }
    }

    bool take(const Constrained& model, const Constraint& row) {
        const double unit = model.sides[row.begin].weight;
        if (unit == 0 || (unit > 0 ? row.upper : row.lower) != unit) return false;
        for (std::size_t k = row.begin; k < row.end; ++k) {
            const auto [factors, weight] = model.sides[k];
            if (factors.size() != 1 || weight != unit || grouped[factors[0]] != 0) return false;
            const Domain& domain = model.domains[factors[0]];
            if (domain.lower != 0 || domain.upper != 1) return false;
            grouped[factors[0]] = 1;
            members.push_back(factors[0]);
        }
        return true;
    }

    Bits grouped;
    Indices members;  ///< group by group
    double bits = 0;
};

/// A group's members come together, so that its row prunes at once. Wide ranges come last, where
/// the bounds are tight enough to skip most of them.
Indices branching_order(const Constrained& model) {
    const OneHotGroups groups(model);
    Indices order = groups.members;
    for (Variable i = 0; i < model.size(); ++i) {
        if (groups.grouped[i] == 0) order.push_back(i);
    }
    std::ranges::stable_sort(order, {}, [&](Variable i) { return value_count(model.domains[i]); });
    return order;
}

class DepthFirst final : public ExactSolver {
public:
    DepthFirst(const Constrained& model, Sense sense, std::size_t wanted, Work patience)
        : ExactSolver(wanted),
          model_(model),
          sense_(sense),
          patience_(patience),
          order_(branching_order(model)),
          bounds_(model, sense, order_),
          values_(model.values_of(Bits(model.bit_count()))),
          best_(values_),
          infeasibility_(model.infeasibility(best_)),
          cost_(cost_of(best_)) {
        // Without a variable, the only point is `best_` already.
        if (bounds_.least_infeasibility() == 0 && !order_.empty()) descend();
    }

    void adopt(const Solution& solution) override { offer(solution.values); }

    void transfer(Archive& archive) override {
        archive(bounds_, phase_, path_, values_, work_, deadline_, best_);
        Archive::require(path_.size() <= order_.size() && values_.size() == model_.size() &&
                         best_.size() == model_.size());
        if (!archive.loading()) return;
        infeasibility_ = model_.infeasibility(best_);
        cost_ = cost_of(best_);
    }

    [[nodiscard]] State state() const override {
        return work_ < patience_ ? ExactSolver::state() : State::finished;
    }

private:
    Effort step(Work work, const Listener& listener) override {
        list_ = wanted_ > 1 ? &listener : nullptr;
        read_cutoff();
        std::uint64_t nodes = 0;
        for (const std::uint64_t end = work_ + work; work_ < end && !finished(); ++nodes) {
            if (path_.empty() || work_ > deadline_) {
                end_phase();
                continue;
            }
            bounds_.undo_to(path_.back().mark);
            if (path_.back().left > 0) {
                try_next_values();
            } else {
                path_.pop_back();
            }
        }
        list_ = nullptr;
        return {work, nodes};
    }

    [[nodiscard]] Solution best() const override { return {.values = best_}; }
    [[nodiscard]] bool finished() const override { return phase_ == Phase::finished; }

    void offer(const Values& values) {
        const double infeasibility = model_.infeasibility(values);
        if (infeasibility > infeasibility_) return;
        const Value cost = cost_of(values);
        if (list_ != nullptr && infeasibility == 0 && (!cutoff_ || cost < *cutoff_)) {
            work_ += 1000 + 6 * (model_.objective.size() + model_.sides.size());
            list_->solution({.values = values});
            read_cutoff();
        }
        if (infeasibility == infeasibility_ && !(cost < cost_)) return;
        best_ = values;
        infeasibility_ = infeasibility;
        cost_ = cost;
    }

    enum class Phase : std::uint8_t { feasible, least_violating, finished };
    /// A variable's way through its values.
    struct Level {
        double next;
        double step;
        double left;
        double block;  ///< so many values are tested at once, so that a wide range can be skipped
        std::uint64_t mark;
    };

    void descend() {
        if (path_.size() == order_.size()) {
            work_ += 100 + 6 * (model_.objective.size() + model_.sides.size());
            return offer(values_);
        }
        const Variable i = order_[path_.size()];
        const Domain& domain = model_.domains[i];
        const double step = domain.spin ? 2 : 1;
        const bool high = bounds_.favours_high(i);
        path_.push_back({high ? domain.upper : domain.lower, high ? -step : step,
                         value_count(domain), 1, bounds_.mark()});
    }

    void try_next_values() {
        const Variable i = order_[path_.size() - 1];
        Level& level = path_.back();
        const double count = std::min(level.block, level.left);
        const double last = level.next + level.step * (count - 1);
        const Interval range{std::min(level.next, last), std::max(level.next, last)};
        if (count == 1) {
            values_[i] = level.next;
            bounds_.set(i, values_);
        } else {
            bounds_.confine(i, range);
        }
        work_ += bounds_.work_of(i) + (phase_ == Phase::feasible ? 0 : 3 * model_.rows.size());
        const bool hopeless =
            is_hopeless(level.mark) || (is_wide(model_.domains[i]) && is_hopeless_exactly(range));
        level.block = hopeless ? 2 * count : std::ceil(count / 2);
        if (!hopeless && count > 1) return;
        level.next += level.step * count;
        level.left -= count;
        if (!hopeless) descend();
    }

    void end_phase() {
        if (phase_ == Phase::least_violating || infeasibility_ == 0 || cutoff_) {
            phase_ = Phase::finished;
            return;
        }
        phase_ = Phase::least_violating;
        // A violating point may break the groups, and rounding may hide that a wide range only
        // ties. Either way there can be far too many points to try.
        double bits = 0;
        for (const Domain& domain : model_.domains) bits += std::log2(value_count(domain));
        if (bits > most_choice_bits || std::ranges::any_of(model_.domains, is_wide))
            deadline_ = work_ + 1000 * millisecond;
        descend();
    }

    void read_cutoff() {
        if (list_ == nullptr) return;
        cutoff_ = list_->cutoff();
        if (cutoff_) cutoff_ = as_cost(*cutoff_, sense_);
    }

    [[nodiscard]] bool is_hopeless(std::size_t mark) const {
        if (phase_ == Phase::feasible) {
            if (bounds_.broke_since(mark)) return true;
            const Value* const to_beat = cost_to_beat();
            const double limit = to_beat != nullptr ? to_beat->to_double() : model_.top_cost;
            return limit < unbounded && bounds_.least_cost() >= limit;
        }
        const double least = bounds_.least_infeasibility();
        if (least != infeasibility_) return least > infeasibility_;
        return bounds_.least_cost() >= cost_.to_double();
    }

    /// The same for `range` of the latest variable, without rounding. It takes far longer.
    [[nodiscard]] bool is_hopeless_exactly(Interval range) {
        if (phase_ != Phase::feasible) return false;
        constexpr auto up = PartialBounds::Rounding::up;
        const Value* const to_beat = cost_to_beat();
        const bool may_lose = to_beat != nullptr && bounds_.least_cost(up) >= to_beat->to_double();
        work_ += 3 * model_.rows.size();
        if (!may_lose && bounds_.least_infeasibility(up) == 0) return false;

        work_ +=
            500 * (1 + model_.rows.size()) + 50 * (model_.objective.size() + model_.sides.size());
        std::vector<Domain> box = model_.domains;
        for (const Variable i : std::span(order_).first(path_.size()))
            box[i] = {values_[i], values_[i]};
        box[order_[path_.size() - 1]] = {range.least, range.most};
        if (may_lose) {
            const Value best = model_.best_score(box, sense_);
            if (as_cost(best, sense_) >= *to_beat) return true;
        }
        return std::ranges::any_of(model_.rows, [&](const Constraint& row) {
            const auto breaks = [&](double side) {
                return !std::isinf(row.bound(side)) &&
                       model_.headroom(row, side, box).violation() > 0;
            };
            return row.is_hard() && (breaks(1) || breaks(-1));
        });
    }

    /// The cost below which a feasible point is of use, if there is one yet.
    [[nodiscard]] const Value* cost_to_beat() const {
        if (list_ != nullptr) return cutoff_ ? &*cutoff_ : nullptr;
        return infeasibility_ == 0 ? &cost_ : nullptr;
    }

    [[nodiscard]] Value cost_of(const Values& values) const {
        return as_cost(model_.score(values, sense_), sense_);
    }

    const Constrained& model_;
    Sense sense_;
    Work patience_;
    const Listener* list_ = nullptr;  ///< during a step, if runners-up are wanted
    std::optional<Value> cutoff_;     ///< that of the list, as a cost
    Indices order_;
    PartialBounds bounds_;
    Phase phase_ = Phase::feasible;
    std::vector<Level> path_;
    Values values_;
    std::uint64_t work_ = 0;
    std::uint64_t deadline_ = ~std::uint64_t{0};  ///< in work

    Values best_;
    double infeasibility_ = 0;
    Value cost_;
};

}  // namespace

double choice_bits(const Constrained& model) {
    if (!model.is_enumerable()) return unbounded;
    const OneHotGroups groups(model);
    double bits = groups.bits;
    for (Variable i = 0; i < model.size(); ++i) {
        if (groups.grouped[i] == 0) bits += std::log2(value_count(model.domains[i]));
    }
    return bits;
}

std::unique_ptr<Worker> make_depth_first(const Constrained& model, Sense sense, std::size_t wanted,
                                         Work patience) {
    require_enumerable(model, {}, "a depth-first search");
    return std::make_unique<DepthFirst>(model, sense, wanted, patience);
}

}  // namespace qals
