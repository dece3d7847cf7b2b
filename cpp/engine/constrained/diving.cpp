// Frees a part of a linear program, and searches that by branch and bound. The whole comes first,
// if it is small enough, for a first answer and for reduced costs to choose the parts by.

#include <cmath>

#include "engine/constrained/reduction.hpp"
#include "engine/constrained/tree.hpp"
#include "engine/constrained/walks.hpp"

namespace qals::constrained {
namespace {

/// The inverse then takes 18 MB, and a pivot up to a millisecond.
constexpr std::size_t most_rows = 1500;

/// How the variables of a part are chosen.
enum class Focus : std::uint8_t {
    relaxation,  ///< where the relaxation disagrees, and then by reduced cost
    support,     ///< those that are not zero, and then by reduced cost
    like_rows,   ///< of rows of about one length, such as a few machines
    near_rows,   ///< of rows that share variables
};
constexpr std::size_t focus_count = 4;

class Diving final : public ProgramWalk {
public:
    explicit Diving(const IndexedProgram& indexed) : indexed_(indexed), point_(indexed) {
        sizes_.fill(30);
    }

    Effort stride(Pool& pool, Rng& rng) override {
        const Work before = point_.work;
        if (!tree_) begin(pool, rng);
        std::uint64_t pivots = 0;
        for (const Work end = point_.work + 20'000; tree_ && point_.work < end; ++pivots) {
            advance(pool, rng);
        }
        return {point_.work - before, pivots};
    }

    void transfer(Archive& archive) override {
        bool under_way = tree_.has_value();
        archive(point_.work, base_, free_, relaxed_, reduced_costs_, sizes_, focus_, is_whole_,
                whole_tried_, limit_, under_way);
        if (!under_way) return;
        if (archive.loading()) {
            const Work work = point_.work;
            Rng unused;
            plant(unused);
            point_.work = work;
        }
        Archive::require(tree_.has_value());
        archive(*tree_);
    }

private:
    void begin(const Pool& pool, Rng& rng) {
        base_ = uniform(rng) < 0.7 ? pool.best() : pool.draw(rng);
        const bool fits = indexed_.hard_rows <= most_rows;
        is_whole_ = fits && (!whole_tried_ || !base_.is_feasible());
        whole_tried_ = true;
        if (is_whole_) {
            base_.violation = unbounded;
            free_ = identity_permutation(indexed_.size());
            limit_ = 100'000'000'000;
        } else {
            focus_ = static_cast<Focus>(below(rng, focus_count));
            const auto size = std::min(static_cast<std::size_t>(size_of_part()), indexed_.size());
            free_ = focus_ < Focus::like_rows ? by_reduced_cost(size, rng) : by_rows(size, rng);
            limit_ = std::max<Work>(static_cast<Work>(0.01 * static_cast<double>(point_.work)),
                                    4 * indexed_.pass_work());
        }
        plant(rng);
        if (!tree_) size_of_part() *= 0.8;
    }

    double& size_of_part() { return sizes_[static_cast<std::size_t>(focus_)]; }

    Indices by_reduced_cost(std::size_t size, Rng& rng) {
        std::vector<std::pair<double, Variable>> keys;
        for (Variable i = 0; i < indexed_.size(); ++i) {
            const double value = base_.values[i];
            const bool differs = !relaxed_.empty() && std::abs(relaxed_[i] - value) > 0.01;
            const bool is_first = focus_ == Focus::support ? value != 0 && rng() % 2 == 0 : differs;
            const double cost = reduced_costs_.empty()
                                    ? 1
                                    : std::abs(reduced_costs_[i]) + 1e-3 * indexed_.typical_cost;
            keys.emplace_back(is_first && rng() % 8 != 0 ? -uniform(rng) : cost * uniform(rng), i);
        }
        std::ranges::nth_element(keys, keys.begin() + static_cast<std::ptrdiff_t>(size - 1));
        Indices chosen;
        for (std::size_t k = 0; k < size; ++k) chosen.push_back(keys[k].second);
        std::ranges::sort(chosen);
        point_.work += 25 * indexed_.size();
        return chosen;
    }

    Indices by_rows(std::size_t size, Rng& rng) {
        Bits is_chosen(indexed_.size());
        Indices chosen;
        const auto any_row_of = [&](Variable i) {
            const std::span<const Entry> column = indexed_.columns[i];
            return column.empty() ? 0 : column[below(rng, column.size())].index;
        };
        const auto any_row = [&] {
            return any_row_of(below(rng, static_cast<Variable>(indexed_.size())));
        };
        Variable row = any_row();
        const std::size_t length = indexed_.row(row).entries.size();
        for (std::size_t tries = 0; tries < 4 * size && chosen.size() < size; ++tries) {
            const std::vector<Entry>& entries = indexed_.row(row).entries;
            const bool is_like = 2 * entries.size() > length && entries.size() < 2 * length;
            if (is_like || focus_ == Focus::near_rows) {
                for (const Entry& entry : entries) {
                    const bool has_room =
                        entries.size() <= size || below(rng, entries.size()) < size;
                    if (has_room && std::exchange(is_chosen[entry.index], 1) == 0)
                        chosen.push_back(entry.index);
                }
                point_.work += 2 * entries.size();
            }
            const bool stays_near = focus_ == Focus::near_rows && !chosen.empty();
            row = stays_near ? any_row_of(chosen[below(rng, chosen.size())]) : any_row();
        }
        return chosen;
    }

    /// Sets up the tree of the free variables, with the others as in `base_`, unless it is too big.
    void plant(Rng& rng) {
        point_.jump(base_.values);
        Program part;
        Indices rows(indexed_.hard_rows, none);
        for (const Variable i : free_) {
            for (const auto& [r, weight] : indexed_.columns[i]) {
                if (rows[r] == none) {
                    rows[r] = static_cast<Variable>(part.rows.size());
                    part.rows.push_back({{},
                                         indexed_.row(r).lower - point_.activity(r),
                                         indexed_.row(r).upper - point_.activity(r)});
                }
                Row& row = part.rows[rows[r]];
                row.entries.push_back({static_cast<Variable>(part.size()), weight});
                row.lower += weight * point_[i];
                row.upper += weight * point_[i];
            }
            part.domains.push_back(indexed_.program.domains[i]);
            part.costs.push_back(indexed_.program.costs[i]);
            point_.work += 50 + 60 * indexed_.columns[i].size();
        }
        part.squares.resize(part.size());
        tree_.reset();
        if (is_whole_) {
            tree_.emplace(indexed_.program, unbounded, indexed_.finest_gain, rng);
            return;
        }
        Values current;
        for (const Variable i : free_) current.push_back(point_[i]);
        const std::vector<double> costs = part.costs;
        const auto cost_of = [](const std::vector<double>& weights, const Values& values) {
            return std::inner_product(values.begin(), values.end(), weights.begin(), 0.0);
        };
        const Program& core = part_.emplace(std::move(part)).core();
        if (core.rows.size() > most_rows) return;
        // The core's objective differs from the part's by a constant.
        const Values inside = part_->restrict_to_core(current);
        const double cutoff = cost_of(costs, current) + cost_of(core.costs, inside) -
                              cost_of(costs, part_->expand(inside));
        const double margin = (rng() % 4 == 0 ? 1 : -1) * indexed_.finest_gain;
        tree_.emplace(core, base_.is_feasible() ? cutoff + margin : unbounded, indexed_.finest_gain,
                      rng);
    }

    void advance(Pool& pool, Rng& rng) {
        const Work before = tree_->work();
        const Tree::Event event = tree_->advance(rng);
        point_.work += tree_->work() - before;
        if (event == Tree::Event::root_solved && is_whole_) keep_relaxation();
        if (event == Tree::Event::leaf) harvest(pool);
        if (event != Tree::Event::exhausted && tree_->work() < limit_) return;
        if (!is_whole_) {
            const double factor = event == Tree::Event::exhausted ? 1.1 : 0.85;
            size_of_part() = std::clamp(size_of_part() * factor, 8.0,
                                        8.0 + static_cast<double>(indexed_.size()));
        }
        tree_.reset();
    }

    void keep_relaxation() {
        relaxed_.resize(indexed_.size());
        reduced_costs_.resize(indexed_.size());
        for (Variable i = 0; i < indexed_.size(); ++i) {
            relaxed_[i] = tree_->relaxation().value(i);
            reduced_costs_[i] = tree_->relaxation().reduced_cost(i);
        }
        limit_ = 4 * tree_->work() + point_.work / 2 + 100 * indexed_.pass_work();
    }

    void harvest(Pool& pool) {
        const Values part = is_whole_ ? tree_->leaf() : part_->expand(tree_->leaf());
        Values values = base_.values;
        for (std::size_t k = 0; k < free_.size(); ++k) values[free_[k]] = part[k];
        point_.jump(values);
        pool.add(point_.record());
        if (is_whole_ && point_.record().is_feasible()) limit_ = 0;
    }

    const IndexedProgram& indexed_;
    Point point_;
    Finding base_;
    Indices free_;
    std::optional<Reduction> part_;
    std::optional<Tree> tree_;
    Values relaxed_;
    std::vector<double> reduced_costs_;
    std::array<double, focus_count> sizes_{};  ///< each grows while its trees are finished in time
    Focus focus_ = Focus::relaxation;
    bool is_whole_ = false;
    bool whole_tried_ = false;
    Work limit_ = 0;
};

}  // namespace

std::unique_ptr<ProgramWalk> make_diving(const IndexedProgram& indexed) {
    return std::make_unique<Diving>(indexed);
}

}  // namespace qals::constrained
