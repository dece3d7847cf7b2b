#pragma once

#include "base/random.hpp"
#include "rows/indexed_program.hpp"

namespace qals::constrained {

/// The dual simplex method on a linear program of up to a few thousand rows, with a dense inverse.
/// Each row has a column for its activity, and every column has two bounds, so any basis can be
/// made dual feasible. It only guides the search, so rounding may cost time but never an answer.
class Simplex {
public:
    enum class Status : std::uint8_t { under_way, optimal, infeasible };

    /// The costs are perturbed a little, which breaks ties.
    Simplex(const Program& program, Rng& rng);

    /// Pivots once, unless the relaxation is solved.
    Status pivot();
    void set_bounds(Variable i, Interval bounds);

    [[nodiscard]] Interval bounds(Variable i) const { return bounds_[i]; }
    [[nodiscard]] double value(Variable i) const { return values_[i]; }
    [[nodiscard]] double reduced_cost(Variable i) const { return reduced_costs_[i]; }
    /// A lower bound, after any pivot.
    [[nodiscard]] double objective() const { return objective_; }

    Work work = 0;

    void transfer(Archive& archive);

private:
    struct Breakpoint {
        double ratio;
        Variable column;
    };

    template <class Visit>
    void for_each_entry(Variable column, const Visit& visit) const;
    void shift_nonbasic(Variable column, double to);
    void catch_up();
    [[nodiscard]] double excess(Variable column) const;
    void compute_pivot_row(std::size_t r);
    Variable choose_entering(double excess);
    void replace(std::size_t r, Variable entering);

    const Program& program_;
    std::size_t rows_;
    std::size_t stride_;  ///< of the inverse, padded for vectors
    Lists<Entry> columns_;
    std::vector<double> row_scales_;
    double dual_tolerance_ = 0;

    std::vector<Interval> bounds_;
    std::vector<double> values_;
    std::vector<double> reduced_costs_;
    Indices basis_;
    Bits is_basic_;
    std::vector<double> inverse_;
    std::vector<double> norms_;    ///< squared, of the inverse's rows: the steepest edge
    std::vector<double> pending_;  ///< by row: shifts that the basic values have yet to answer
    double objective_ = 0;

    std::vector<double> pivot_row_;
    std::vector<Breakpoint> breakpoints_;
    std::vector<Entry> scratch_;
};

}  // namespace qals::constrained
