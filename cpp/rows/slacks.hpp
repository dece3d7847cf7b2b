#pragma once

#include "rows/program.hpp"

namespace qals::constrained {

/// Variables that do nothing but take up what the rest of one whole equality leaves.
struct Slack {
    std::vector<Entry> parts;  ///< lightest first; together they reach every whole number between
    std::vector<Entry> rest;
    double total = 0;

    /// Sets the parts from the other columns.
    void fill(const Program& program, Values& values) const;
};

/// Takes each slack out of its row, which becomes a range. Its cost moves to the rest of the row,
/// and that of its square to a new soft row.
std::vector<Slack> substitute_slacks(Program& program);

}  // namespace qals::constrained
