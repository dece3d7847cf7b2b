#pragma once

#include <numeric>
#include <span>

#include "base/lists.hpp"
#include "base/worker.hpp"
#include "model/qubo.hpp"
#include "rows/program.hpp"

namespace qals::constrained {

inline constexpr Variable none = ~Variable{0};

/// The rows of each column.
Lists<Entry> columns_of(const Program& program);

struct RowScale {
    double mean = 0;     ///< of the sizes of its weights
    double largest = 0;  ///< change of its activity by one column
};

/// A program with the look-ups and statistics that the walks need. All threads share it.
struct IndexedProgram {
    /// `core` must outlive this, and have its hard rows first.
    explicit IndexedProgram(const Program& core);

    const Program& program;
    std::size_t hard_rows;
    bool has_reals;
    Lists<Entry> columns;
    Lists<Variable> products_of;  ///< each variable's product columns
    /// Those of them whose values a point must keep: they are in a row, or hold a power.
    Lists<Variable> kept_products_of;
    /// The others, laid out to be read in one pass. For each there is a weight, and among the
    /// cofactors a count and then the other factors, each as twice its number, plus 1 for a spin.
    Lists<double> weights_of;
    Lists<Variable> cofactors_of;
    Qubo couplings;
    std::vector<RowScale> scales;

    /// Rows that allow at most one of their bits to be 1, and share no variable.
    Indices groups;
    Indices group_of;  ///< each variable's row among `groups`, or `none`
    /// Each grouped variable's longest other row, such as the machine that it gives a job to.
    Indices place_of;

    /// The variables that a `Slider` moves: the reals, and the integers of many values.
    Indices sliders;
    Bits slides;                 ///< whether each variable does
    Lists<Variable> sliders_in;  ///< each row
    /// The hard rows in which a variable is the only one that slides, and is no factor. While the
    /// others stand still these are bounds, as `x <= 5 b` is.
    Lists<Entry> variable_bounds;
    bool has_curves = false;  ///< some product has two factors that slide

    double typical_cost = 1;  ///< of moving one variable, if the rows are ignored
    double finest_gain = 0;   ///< a smaller fall of the objective is none, or is rounding error

    [[nodiscard]] std::size_t size() const { return program.size(); }
    [[nodiscard]] const Row& row(std::size_t r) const { return program.rows[r]; }
    [[nodiscard]] double coupling(Variable i, Variable j) const {
        return table_.empty() ? couplings.coupling(i, j) : table_[i * size() + j];
    }
    /// Of reading the whole program once.
    [[nodiscard]] Work pass_work() const {
        return 100 + 4 * (size() + program.rows.size() + products_of.total()) +
               2 * columns.total() + 2 * couplings.couplings();
    }

private:
    void lay_out_products();
    void choose_groups();
    void find_sliders();
    void measure_objective();

    std::vector<double> table_;  ///< of all pairs, where enough of them are coupled
};

}  // namespace qals::constrained
