// Depth-first branch and bound (Land and Doig; Dakin), with pseudo-costs to choose the variable and
// reduced costs to fix others. It looks for good points, and its bounds are never reported as
// proofs.

#pragma once

#include <bit>
#include <cmath>

#include "engine/constrained/simplex.hpp"

namespace qals::constrained {

/// It can pause after any pivot.
class Tree {
public:
    enum class Event : std::uint8_t { nothing, root_solved, leaf, exhausted };

    /// Looks for objectives below `cutoff`, and then for gains of at least `finest_gain`.
    Tree(const Program& program, double cutoff, double finest_gain, Rng& rng)
        : program_(program),
          simplex_(program, rng),
          cutoff_(cutoff),
          finest_gain_(finest_gain),
          bias_(0.5 * uniform(rng)) {
        double mean = 1e-9;
        for (const double cost : program.costs)
            mean += std::abs(cost) / static_cast<double>(program.size());
        for (const double cost : program.costs) {
            const double guess = 0.1 * (std::abs(cost) + 0.1 * mean);
            pseudo_costs_.push_back({guess, guess});
        }
    }

    /// One pivot, or one move to another node.
    Event advance() {
        const Simplex::Status status = simplex_.pivot();
        const bool is_dead =
            status == Simplex::Status::infeasible || simplex_.objective() > cutoff_;
        if (status == Simplex::Status::under_way && !is_dead) return Event::nothing;
        learn_from_branch();
        if (is_dead) return backtrack();
        if (nodes_++ == 0) return Event::root_solved;

        simplex_.work += 5 * program_.size();
        const Variable i = choose_branch();
        if (i == none) {
            leaf_.resize(program_.size());
            for (Variable j = 0; j < program_.size(); ++j) leaf_[j] = std::round(simplex_.value(j));
            cutoff_ = simplex_.objective() - finest_gain_;
            return Event::leaf;
        }
        fix_by_reduced_costs();
        const double value = simplex_.value(i);
        const Interval down{simplex_.bounds(i).least, std::floor(value)};
        const Interval up{std::ceil(value), simplex_.bounds(i).most};
        const bool rises = value - down.most > bias_;
        parent_objective_ = simplex_.objective();
        last_shift_ = (rises ? up.least : down.most) - value;
        narrow(i, rises ? up : down, rises ? down : up);
        return Event::nothing;
    }

    [[nodiscard]] const Simplex& simplex() const { return simplex_; }
    /// After the event `leaf`.
    [[nodiscard]] const Values& leaf() const { return leaf_; }
    [[nodiscard]] Work work() const { return simplex_.work; }

    void transfer(Archive& archive) {
        archive(simplex_, cutoff_, bias_, trail_, pseudo_costs_, parent_objective_, last_shift_,
                nodes_, dead_ends_);
    }

private:
    static constexpr Interval no_sibling{1, 0};

    /// A narrowing of one variable's bounds.
    struct Change {
        Interval before;
        Interval sibling;  ///< the other branch; empty if there is none left
        std::uint64_t variable;
    };
    /// What moving a variable to the next whole number has cost, down and up, for each unit.
    using PseudoCost = std::array<double, 2>;

    void narrow(Variable i, Interval to, Interval sibling) {
        trail_.push_back({simplex_.bounds(i), sibling, i});
        simplex_.set_bounds(i, to);
    }

    void fix_by_reduced_costs() {
        const double gap = cutoff_ - simplex_.objective();
        for (Variable i = 0; i < program_.size(); ++i) {
            const auto [least, most] = simplex_.bounds(i);
            const double cost = simplex_.reduced_cost(i);
            if (std::abs(cost) * (most - least) <= gap) continue;
            const double reach = std::floor(gap / std::abs(cost));
            narrow(i, cost > 0 ? Interval{least, least + reach} : Interval{most - reach, most},
                   no_sibling);
        }
    }

    void learn_from_branch() {
        const double shift = std::exchange(last_shift_, 0);
        if (shift == 0) return;
        double& cost = pseudo_costs_[trail_.back().variable][shift > 0 ? 1 : 0];
        cost += 0.3 * ((simplex_.objective() - parent_objective_) / std::abs(shift) - cost);
    }

    /// With no answer yet, the variable that is nearest to rising. Then the one that costs most.
    [[nodiscard]] Variable choose_branch() const {
        Variable chosen = none;
        double highest = -unbounded;
        for (Variable i = 0; i < program_.size(); ++i) {
            const double value = simplex_.value(i);
            const double fraction = value - std::floor(value);
            if (fraction < 1e-6 || fraction > 1 - 1e-6) continue;
            const auto [down, up] = pseudo_costs_[i];
            const double score = cutoff_ == unbounded
                                     ? fraction
                                     : (fraction * down + 1e-9) * ((1 - fraction) * up + 1e-9);
            if (score <= highest) continue;
            highest = score;
            chosen = i;
        }
        return chosen;
    }

    Event backtrack() {
        // A dive that keeps failing went wrong further up, so now and then it gives up more
        // branches.
        int skipped = cutoff_ == unbounded ? 6 * (std::countr_zero(++dead_ends_) - 3) : 0;
        while (!trail_.empty()) {
            const Change change = trail_.back();
            trail_.pop_back();
            const auto i = static_cast<Variable>(change.variable);
            simplex_.set_bounds(i, change.before);
            simplex_.work += 10;
            if (change.sibling.least > change.sibling.most || (skipped-- > 0 && !trail_.empty()))
                continue;
            narrow(i, change.sibling, no_sibling);
            return Event::nothing;
        }
        return Event::exhausted;
    }

    const Program& program_;
    Simplex simplex_;
    double cutoff_;
    double finest_gain_;
    double bias_;  ///< a fraction above this is first rounded up
    std::vector<Change> trail_;
    std::vector<PseudoCost> pseudo_costs_;
    Values leaf_;
    double parent_objective_ = 0;
    double last_shift_ = 0;  ///< by the latest branch; zero once that has been learnt from
    std::uint64_t nodes_ = 0;
    std::uint64_t dead_ends_ = 0;
};

}  // namespace qals::constrained
