// Structure in a QUBO that some walk has better moves for than single flips.

#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "engine/qubo/landscape.hpp"
#include "model/tsp.hpp"
#include "recover/recovered.hpp"

namespace qals {

/// Disjoint sets of variables within which a penalty keeps all but one at 0.
using Groups = std::vector<Indices>;

/// The recovered rows that the lanes, the swaps and the tour search have faster moves for.
struct OneHot {
    Groups groups;    ///< empty unless they hold most of the variables
    Groups crossing;  ///< a second family, such as the columns of a permutation matrix
};

/// Whether the model is nothing but disjoint one-hot groups that hold every bit.
bool has_only_groups(const Recovered& recovered);

/// In the variables of the core.
OneHot one_hot_of(const Recovered& recovered, const Presolve& presolve);

/// A permutation matrix inside a QUBO: at most one 1 in each row and in each column.
struct Assignment {
    /// A cell that has no variable. To choose it is to leave its row and column empty.
    static constexpr Variable vacant = std::numeric_limits<Variable>::max();

    std::size_t size = 0;
    Indices cells;   ///< row by row
    Indices others;  ///< the variables outside the matrix
    Qubo objective;  ///< without the couplings within a row or a column

    [[nodiscard]] Variable cell(std::size_t row, std::size_t column) const {
        return cells[row * size + column];
    }
    [[nodiscard]] double linear(Variable i) const { return i == vacant ? 0 : objective.linear(i); }
    [[nodiscard]] double coupling(Variable i, Variable j) const {
        return i == vacant || j == vacant ? 0 : objective.coupling(i, j);
    }
};

/// If the two families cross like the rows and columns of one well-filled matrix.
std::optional<Assignment> find_assignment(const Qubo& qubo, const OneHot& one_hot);

/// Lanes that move each group's 1 from member to member, with no penalty to climb.
LaneRows pack_groups(const Landscape& landscape, Groups groups);

/// The travelling salesman inside an assignment whose rows, or columns, are steps in time: each
/// is coupled only to the one before and the one after.
struct HiddenTour {
    /// If the steps form a path, the last city is a depot that stands before and after it.
    Tsp tsp;
    std::vector<Indices> steps;  ///< the variable of each city at each step
};

std::optional<HiddenTour> find_tour(const Assignment& assignment);

/// The optimum of a QUBO's convex relaxation.
struct BoxOptimum {
    std::size_t rank = 0;
    Bits rounded;
    std::vector<double> firmness;  ///< each gradient, against the size of its variable's factors
};

/// Nothing unless the couplings are close to V V^T. Other problems are told at a glance.
std::optional<BoxOptimum> relax_low_rank(const Qubo& qubo);

}  // namespace qals
