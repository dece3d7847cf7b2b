#pragma once

#include <limits>
#include <optional>

#include "engine/qubo/one_hot.hpp"

namespace qals {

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

}  // namespace qals
