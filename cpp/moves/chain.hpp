#pragma once

#include <cstdint>
#include <vector>

#include "model/constrained.hpp"

namespace qals {

/// A point of a constrained model under a chain of changes, which can be taken back in turn.
class Chain {
public:
    struct Link {
        Variable variable;
        double value;
    };

    Chain(const Constrained& model, Sense sense);

    /// Starts from `values`, with no changes.
    void reset(Values values);
    void push(const Link& link);
    void pop();

    [[nodiscard]] const Values& values() const { return values_; }
    [[nodiscard]] const std::vector<Link>& links() const { return links_; }
    [[nodiscard]] bool has_changed(Variable i) const;
    /// How much worse the objective is than at the start, with what soft rows cost.
    [[nodiscard]] double loss() const { return loss_; }
    [[nodiscard]] bool feasible() const { return broken_ == 0; }
    /// What the left side of `row` must gain for it to hold: 0 if it does.
    [[nodiscard]] double shortfall(std::size_t row) const { return shortfall(row, sides_[row]); }
    /// A few rows that the changes broke: hard ones, or if there are none, soft ones.
    [[nodiscard]] Indices rows_to_mend() const;
    /// What `term` would gain by `link`.
    [[nodiscard]] double effect(const Monomial& term, const Link& link) const;
    /// Nominal nanoseconds so far.
    [[nodiscard]] std::uint64_t work() const { return work_; }

private:
    /// A monomial that holds a variable. The row after the last is the objective.
    struct Use {
        std::uint32_t row;
        std::uint32_t term;
    };
    struct Range {
        double least;
        double most;
    };
    struct OldSide {
        std::uint32_t row;
        double side;
    };
    struct Before {
        double value;
        double loss;
        std::size_t broken;
        std::size_t old_sides;
    };

    [[nodiscard]] double shortfall(std::size_t row, double side) const;
    void shift(std::uint32_t row, double amount);

    const Constrained& model_;
    double sign_;
    std::vector<std::vector<Use>> uses_;
    std::vector<Range> allowed_;  ///< each row's bounds, widened by their tolerance

    Values values_;
    std::vector<double> sides_;
    double loss_ = 0;
    std::size_t broken_ = 0;
    std::vector<Link> links_;
    std::vector<Before> before_;
    std::vector<OldSide> old_sides_;
    std::uint64_t work_ = 0;
};

}  // namespace qals
