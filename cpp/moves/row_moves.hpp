// The neighbours of a feasible point, for the K best. It lists all chains of one step, then of two
// and so on, until the work runs out, where each step after the first mends a row. Then it tries
// all combinations of the steps that came cheapest, such as two small items of a knapsack for a
// large one. Only integers take steps, and the reals then follow them.

#pragma once

#include <unordered_set>

#include "moves/moves.hpp"
#include "rows/slider.hpp"

namespace qals::constrained {

class RowMoves final : public Moves {
public:
    explicit RowMoves(Translation translation)
        : translation_(translation),
          program_(whole_program(translation)),
          indexed_(program_),
          point_(indexed_),
          mover_(indexed_, point_),
          slider_(indexed_, point_, mover_) {
        const Work size = indexed_.size() + indexed_.columns.total() + program_.couplings.size() +
                          program_.costs.size();
        allowance_ = std::min(100 * microsecond + microsecond * size, 5 * millisecond) + 50 * size;
    }

    std::uint64_t list(const Solution& centre, Rng& rng, MoveList& moves) override {
        if (!begin(centre, moves)) return point_.work;
        const Indices roots = random_permutation(rng, indexed_.size());
        for (length_ = 1; length_ <= longest && std::exchange(unfinished_, false); ++length_) {
            for (const Variable root : roots) start_at(root, rng);
        }
        combine(cheap_steps(rng), 1);
        return point_.work;
    }

    void apply(const Move& move, Solution& solution) const override {
        Values values = point_.values();
        for (std::size_t k = move.what[0]; k < move.what[1]; ++k) {
            const auto [i, by] = listed_[k];
            values[i] = program_.landing(i, values[i], by);
        }
        solution = translation_.solution_of(std::move(values));
    }

    /// One of the shortest chains from a random variable.
    std::uint64_t kick(Solution& solution, Rng& rng) override {
        MoveList moves(unbounded, 64);
        if (!begin(solution, moves) || indexed_.size() == 0) return point_.work;
        const auto root = static_cast<Variable>(below(rng, indexed_.size()));
        for (length_ = 1; length_ <= longest && listed_.empty(); ++length_) start_at(root, rng);
        const std::vector<Move>& found = moves.sorted();
        if (!found.empty()) apply(found[below(rng, found.size())], solution);
        return point_.work;
    }

private:
    using Step = Point::Step;

    static constexpr std::size_t longest = 16;  ///< steps in a chain
    // Up to 5 of 18 steps make about 12,600 combinations.
    static constexpr std::size_t most_cheap_steps = 18;
    static constexpr std::size_t most_combined = 5;

    /// A step, and the least loss of a chain that held it.
    struct PricedStep {
        double loss = unbounded;
        Step step{};
    };

    [[nodiscard]] bool is_feasible() const { return point_.totals().broken == 0; }
    [[nodiscard]] double loss() const { return point_.rise(point_.totals()); }

    bool begin(const Solution& centre, MoveList& moves) {
        point_.work = 200;
        point_.jump(translation_.values_of(centre));
        if (indexed_.has_reals) mover_.find_holders();
        moves_ = &moves;
        listed_.clear();
        seen_.clear();
        priced_.assign(indexed_.size(), {});
        unfinished_ = true;
        return is_feasible();
    }

    void start_at(Variable root, Rng& rng) {
        if (program_.domains[root].real) return;
        if (point_[root] > program_.domains[root].lower) extend({root, -1}, 1, rng);
        if (point_[root] < program_.domains[root].upper) extend({root, 1}, 1, rng);
    }

    void extend(Step step, std::size_t length, Rng& rng) {
        if (point_.work > allowance_) return;
        const Point::Mark before = point_.mark();
        point_.try_step(step.column, step.by);
        if (length == length_) {
            unfinished_ = unfinished_ || !rows_to_mend().empty();
            if (indexed_.has_reals) slider_.follow(-unbounded, rng);
            if (is_feasible()) record(true);
        } else {
            std::vector<Step> repairs = fewest_repairs(rng);
            shuffle(rng, repairs);
            for (const Step repair : repairs) extend(repair, length + 1, rng);
        }
        point_.undo_to(before);
    }

    /// A few rows that the chain broke: hard ones, or if there are none, soft ones.
    [[nodiscard]] Indices rows_to_mend() const {
        constexpr std::size_t few = 4;
        Indices rows;
        for (const auto& [row, activity, charge] : point_.touches()) {
            const bool is_worse =
                is_feasible() ? point_.charge(row) > charge : point_.excess(row) != 0;
            if (is_worse && std::ranges::count(rows, row) == 0) rows.push_back(row);
            if (rows.size() == few) break;
        }
        return rows;
    }

    /// Every broken row must be mended, so it is enough to try the ways for one of them.
    std::vector<Step> fewest_repairs(Rng& rng) {
        std::vector<Step> fewest;
        for (const Variable row : rows_to_mend()) {
            std::vector<Step> steps = mover_.repairs_of(row, rng);
            if (steps.empty() && !is_feasible() && !program_.rows[row].has_reals) return {};
            if (fewest.empty() || (!steps.empty() && steps.size() < fewest.size()))
                fewest = std::move(steps);
        }
        return fewest;
    }

    /// Mostly the cheapest, but not the same ones each time.
    std::vector<Step> cheap_steps(Rng& rng) {
        std::ranges::stable_sort(priced_, {}, &PricedStep::loss);
        std::vector<Step> steps;
        for (const auto& [least_loss, step] : priced_) {
            if (least_loss == unbounded || steps.size() == most_cheap_steps) break;
            if (below(rng, 3U) > 0) steps.push_back(step);
        }
        return steps;
    }

    void combine(std::span<const Step> steps, std::size_t length) {
        const Point::Mark before = point_.mark();
        for (std::size_t k = 0; k < steps.size() && point_.work < 2 * allowance_; ++k) {
            point_.try_step(steps[k].column, steps[k].by);
            if (is_feasible()) record(false);
            if (length < most_combined) combine(steps.subspan(k + 1), length + 1);
            point_.undo_to(before);
        }
    }

    void record(bool is_chain) {
        const bool is_new = loss() < moves_->limit() && seen_.insert(point_.digest()).second;
        const auto first = static_cast<std::uint32_t>(listed_.size());
        for (const Step step : point_.steps()) {
            if (program_.is_product(step.column)) continue;
            if (is_chain && !program_.domains[step.column].real &&
                loss() < priced_[step.column].loss)
                priced_[step.column] = {loss(), step};
            if (is_new) listed_.push_back(step);
        }
        if (!is_new) return;
        point_.work += 100;
        moves_->add(loss(), {first, static_cast<std::uint32_t>(listed_.size())});
    }

    /// Not presolved, since that would remove ties and runners-up.
    static Program whole_program(const Translation& translation) {
        Program program = translation.program();
        std::ranges::stable_partition(program.rows, &Row::is_hard);
        program.limit_domains();
        return program;
    }

    Translation translation_;
    Program program_;
    IndexedProgram indexed_;
    Point point_;
    Mover mover_;
    Slider slider_;
    Work allowance_;

    // For the list that is being made.
    MoveList* moves_ = nullptr;
    std::size_t length_ = 0;
    bool unfinished_ = false;  ///< some chain of this length left a row to mend
    std::vector<Step> listed_;
    std::vector<PricedStep> priced_;
    std::unordered_set<std::uint64_t> seen_;
};

}  // namespace qals::constrained
