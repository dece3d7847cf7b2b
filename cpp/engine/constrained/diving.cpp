// Large-neighbourhood search by branch and bound, in the manner of RINS (Danna, Rothberg and Le
// Pape). It frees a part of a linear program's variables, and searches that part by its relaxation
// for a better point. A share of the time goes to fresh dives from the whole relaxation, which also
// gives the reduced costs to choose the parts by.

#include <cmath>

#include "engine/constrained/tree.hpp"
#include "engine/constrained/walks.hpp"
#include "rows/reduction.hpp"

namespace qals::constrained {
namespace {

/// The inverse then takes 18 MB, and a pivot up to a millisecond.
constexpr std::size_t most_rows = 1500;

// A part's size settles where about three trees in four are finished in time.
constexpr double shrinking = 0.85;
constexpr double slow_growth = 1.05;
constexpr double quick_growth = 1.25;       ///< after a tree that took under a tenth of its time
constexpr double fresh_growth_of_part = 2;  ///< a fresh dive that ran out had too little room

/// A solution of a linear program's relaxation, exact or rough.
struct Relaxation {
    Values values;
    std::vector<double> reduced_costs;
    std::vector<double> prices;  ///< of the rows, kept only for `refine`

    /// One step of the primal-dual hybrid gradient method, for a program that is too large for the
    /// simplex method. Some hundreds give a fair picture.
    /// The step sizes are Pock and Chambolle's, for rows divided by the mean size of their weights.
    void refine(const IndexedProgram& indexed) {
        const Program& program = indexed.program;
        const double price_scale = indexed.typical_cost;
        values.resize(program.size());
        reduced_costs.resize(program.size());
        prices.resize(program.rows.size());
        Values ahead(program.size());
        for (Variable i = 0; i < program.size(); ++i) {
            double cost = program.costs[i];
            double norm = 1e-9;
            for (const auto& [r, weight] : indexed.columns[i]) {
                cost += weight * prices[r];
                norm += std::abs(weight) / indexed.scales[r].mean;
            }
            const Domain& domain = program.domains[i];
            const double next =
                std::clamp(values[i] - cost / (norm * price_scale), domain.lower, domain.upper);
            ahead[i] = 2 * next - values[i];
            values[i] = next;
            reduced_costs[i] = cost;
        }
        for (std::size_t r = 0; r < prices.size(); ++r) {
            const Row& row = program.rows[r];
            const double mean = indexed.scales[r].mean;
            const double step =
                price_scale / (mean * mean * static_cast<double>(row.entries.size()));
            double shifted = prices[r] / step;
            for (const auto& [i, weight] : row.entries) shifted += weight * ahead[i];
            prices[r] = step * (shifted - std::min(std::max(shifted, row.lower), row.upper));
        }
    }

    void transfer(Archive& archive) { archive(values, reduced_costs, prices); }
};

/// How the variables of a part are chosen.
enum class Focus : std::uint8_t {
    disagreement,  ///< where the relaxation has other values, and then by reduced cost
    support,       ///< those that are not zero, and then by reduced cost
    like_rows,     ///< of rows of about one length, such as a few machines
    near_rows,     ///< of rows that share variables
};

/// `size` variables to free, of a linear program that stands at `values`.
Indices by_reduced_cost(const IndexedProgram& indexed, const Values& values,
                        const Relaxation& relaxation, Focus focus, std::size_t size, Rng& rng) {
    std::vector<std::pair<double, Variable>> keys;
    for (Variable i = 0; i < indexed.size(); ++i) {
        const bool is_first = focus == Focus::support
                                  ? values[i] != 0 && rng() % 2 == 0
                                  : std::abs(relaxation.values[i] - values[i]) > 0.01;
        const double cost = std::abs(relaxation.reduced_costs[i]) + 1e-3 * indexed.typical_cost;
        keys.emplace_back(uniform(rng) * (is_first ? -1 : cost), i);
    }
    std::ranges::nth_element(keys, keys.begin() + static_cast<std::ptrdiff_t>(size - 1));
    Indices chosen;
    for (std::size_t k = 0; k < size; ++k) chosen.push_back(keys[k].second);
    std::ranges::sort(chosen);
    return chosen;
}

/// About `size` variables to free, a row at a time.
Indices by_rows(const IndexedProgram& indexed, Focus focus, std::size_t size, Rng& rng) {
    const auto any_row_of = [&](Variable i) {
        const std::span<const Entry> column = indexed.columns[i];
        return column.empty() ? 0 : column[below(rng, column.size())].index;
    };
    const auto any_row = [&] {
        return any_row_of(below(rng, static_cast<Variable>(indexed.size())));
    };
    Bits is_chosen(indexed.size());
    Indices chosen;
    Variable row = any_row();
    const std::size_t first_length = indexed.row(row).entries.size();
    for (std::size_t read = 0; read < 20 * size && chosen.size() < size; ++read) {
        const std::vector<Entry>& entries = indexed.row(row).entries;
        const std::size_t length = entries.size();
        if (focus == Focus::near_rows || (2 * length > first_length && length < 2 * first_length)) {
            for (const Entry& entry : entries) {
                if (length > size && below(rng, length) >= size) continue;
                if (std::exchange(is_chosen[entry.index], 1) == 0) chosen.push_back(entry.index);
            }
            read += length;
        }
        const bool stays_near = focus == Focus::near_rows && !chosen.empty();
        row = stays_near ? any_row_of(chosen[below(rng, chosen.size())]) : any_row();
    }
    return chosen;
}

/// The program in the `free` variables, with the others as they are at `point`.
Program cut_out(const IndexedProgram& indexed, const Point& point, const Indices& free) {
    Program part;
    Indices rows(indexed.hard_rows, none);
    for (const Variable i : free) {
        for (const auto& [r, weight] : indexed.columns[i]) {
            if (rows[r] == none) {
                rows[r] = static_cast<Variable>(part.rows.size());
                const double activity = point.activity(r);
                part.rows.push_back(
                    {{}, indexed.row(r).lower - activity, indexed.row(r).upper - activity});
            }
            Row& row = part.rows[rows[r]];
            row.entries.push_back({static_cast<Variable>(part.size()), weight});
            row.lower += weight * point[i];
            row.upper += weight * point[i];
        }
        part.domains.push_back(indexed.program.domains[i]);
        part.costs.push_back(indexed.program.costs[i]);
    }
    part.squares.resize(part.size());
    return part;
}

double dot(const std::vector<double>& weights, const Values& values) {
    return std::inner_product(values.begin(), values.end(), weights.begin(), 0.0);
}

class Diving final : public RowWalk<Point> {
public:
    using RowWalk::RowWalk;

    std::uint64_t stride(FindingPool& pool, Rng& rng) override {
        std::uint64_t steps = 0;
        for (const Work end = point_.work + 20'000; point_.work < end; ++steps) {
            if (tree_) {
                advance(pool);
            } else if (!is_small_ &&
                       4 * refining_work_ <= point_.work + 2000 * indexed_.pass_work()) {
                relaxation_.refine(indexed_);
                refining_work_ += indexed_.pass_work();
                point_.work += indexed_.pass_work();
            } else {
                begin(pool, rng);
            }
        }
        return steps;
    }

    void transfer(Archive& archive) override {
        RowWalk::transfer(archive);
        bool under_way = tree_.has_value();
        archive(base_, free_, relaxation_, sizes_, focus_, is_fresh_, fresh_work_, refining_work_,
                limit_, under_way);
        if (under_way && archive.loading()) {
            Rng unused;
            build_tree(unused);
            Archive::require(tree_.has_value());
        }
        if (under_way) archive(*tree_);
        archive(point_.work);
    }

private:
    [[nodiscard]] bool is_whole() const { return is_fresh_ && is_small_; }
    double& size_of_part() {
        return is_fresh_ ? sizes_.back() : sizes_[static_cast<std::size_t>(focus_)];
    }

    void begin(const FindingPool& pool, Rng& rng) {
        const Work before = point_.work;
        constexpr double chance_of_best = 0.7;  // the other bases keep the search from one valley
        base_ = uniform(rng) < chance_of_best ? pool.best() : pool.draw(rng);
        // Fresh dives get two thirds of the time until there is an answer, and then a twelfth.
        is_fresh_ = (base_.is_feasible() ? 12 : 1.5) * static_cast<double>(fresh_work_) <=
                    static_cast<double>(before);
        focus_ = is_fresh_ ? Focus::disagreement : static_cast<Focus>(below(rng, 4U));
        constexpr Work trees_per_doubling = 300;  // many small trees gain more than a few large
        limit_ = std::max<Work>(before / trees_per_doubling, 4 * indexed_.pass_work());
        if (is_fresh_) {
            base_ = {is_small_ ? base_.values : relaxation_.values};
            for (double& value : base_.values) value = std::round(value);
            limit_ = ~Work{0};  // until the root is solved
        }
        const auto size = std::min(static_cast<std::size_t>(size_of_part()), indexed_.size());
        const bool by_cost = focus_ <= Focus::support && !relaxation_.values.empty();
        free_ = is_whole() ? Indices()
                : by_cost  ? by_reduced_cost(indexed_, base_.values, relaxation_, focus_, size, rng)
                           : by_rows(indexed_, focus_, size, rng);
        point_.work += 4 * indexed_.pass_work() / 3;
        build_tree(rng);
        if (!tree_) size_of_part() *= shrinking;
        if (is_fresh_) fresh_work_ += point_.work - before;
    }

    /// Sets up the tree of the free variables, with the others as in `base_`, unless it is too big.
    void build_tree(Rng& rng) {
        if (is_whole()) {
            tree_.emplace(indexed_.program, unbounded, indexed_.finest_gain, rng);
            return;
        }
        point_.jump(base_.values);
        Program part = cut_out(indexed_, point_, free_);
        for (const Row& row : part.rows) point_.work += 50 + 40 * row.entries.size();
        const std::vector<double> costs = part.costs;
        const Program& core = part_.emplace(std::move(part)).core();
        if (core.rows.size() > most_rows) return;

        Values current;
        for (const Variable i : free_) current.push_back(point_[i]);
        // The core's objective differs from the part's by a constant.
        const Values inside = part_->restrict_to_core(current);
        const double level =
            dot(costs, current) + dot(core.costs, inside) - dot(costs, part_->expand(inside));
        // Now and then an equal answer will do, so that the search crosses plateaus.
        const double cutoff = level + (rng() % 4 == 0 ? 1 : -1) * indexed_.finest_gain;
        tree_.emplace(core, base_.is_feasible() ? cutoff : unbounded, indexed_.finest_gain, rng);
    }

    void advance(FindingPool& pool) {
        const Work before = tree_->work();
        const Tree::Event event = tree_->advance();
        point_.work += tree_->work() - before;
        if (is_fresh_) fresh_work_ += tree_->work() - before;
        if (event == Tree::Event::root_solved && is_fresh_) {
            limit_ = 40 * tree_->work() + fresh_work_ / 4 + 100 * indexed_.pass_work();
            if (is_whole()) keep_relaxation();
        }
        if (event == Tree::Event::leaf) score_leaf(pool);
        const bool exhausted = event == Tree::Event::exhausted;
        if (!exhausted && tree_->work() < limit_) return;
        const bool was_easy = 10 * tree_->work() < limit_;
        const double factor = !exhausted  ? shrinking
                              : is_fresh_ ? fresh_growth_of_part
                              : was_easy  ? quick_growth
                                          : slow_growth;
        size_of_part() =
            std::clamp(size_of_part() * factor, 8.0, 8.0 + static_cast<double>(indexed_.size()));
        tree_.reset();
    }

    void keep_relaxation() {
        relaxation_ = {};
        for (Variable i = 0; i < indexed_.size(); ++i) {
            relaxation_.values.push_back(tree_->simplex().value(i));
            relaxation_.reduced_costs.push_back(tree_->simplex().reduced_cost(i));
        }
    }

    void score_leaf(FindingPool& pool) {
        Values values = is_whole() ? tree_->leaf() : base_.values;
        if (!is_whole()) {
            const Values part = part_->expand(tree_->leaf());
            for (std::size_t k = 0; k < free_.size(); ++k) values[free_[k]] = part[k];
        }
        point_.jump(values);
        pool.add(point_.record());
        if (is_fresh_ && point_.record().is_feasible()) limit_ = 0;
    }

    bool is_small_ = indexed_.hard_rows <= most_rows;
    Finding base_;
    Indices free_;
    std::optional<Reduction> part_;
    std::optional<Tree> tree_;
    Relaxation relaxation_;
    /// For each focus and for fresh dives. Each grows while its trees are finished in time.
    std::array<double, 5> sizes_{30, 30, 30, 30, 300};
    Focus focus_ = Focus::disagreement;
    bool is_fresh_ = false;
    Work fresh_work_ = 0;
    Work refining_work_ = 0;
    Work limit_ = 0;
};

}  // namespace

std::unique_ptr<Worker> make_diving(Commons& commons) { return std::make_unique<Diving>(commons); }

}  // namespace qals::constrained
