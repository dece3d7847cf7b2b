#pragma once

#include <optional>

#include "engine/constrained/simplex.hpp"

namespace qals::constrained {

/// Depth-first branch and bound on a linear program, which can pause after any pivot.
class Tree {
public:
    enum class Event : std::uint8_t { nothing, root_solved, leaf, exhausted };

    /// Looks for objectives below `cutoff`, and then for gains of at least `finest_gain`.
    Tree(const Program& program, double cutoff, double finest_gain, Rng& rng);

    /// One pivot, or one move to another node.
    Event advance();

    [[nodiscard]] const Simplex& simplex() const { return simplex_; }
    /// After the event `leaf`.
    [[nodiscard]] const Values& leaf() const { return leaf_; }
    [[nodiscard]] Work work() const { return simplex_.work; }

    void transfer(Archive& archive);

private:
    /// A narrowing of one variable's bounds.
    struct Change {
        Interval before;
        Interval sibling;  ///< the other branch; empty if there is none left
        std::uint64_t variable;
    };
    /// What moving a variable to the next whole number has cost, down and up, for each unit.
    using PseudoCost = std::array<double, 2>;

    void narrow(Variable i, Interval to, Interval sibling);
    void fix_by_reduced_costs();
    void learn_from_branch();
    [[nodiscard]] Variable choose_branch() const;
    Event backtrack();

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
