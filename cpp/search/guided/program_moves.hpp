#pragma once

#include <vector>

#include "base/random.hpp"
#include "rows/point.hpp"

namespace qals::guided {

/// Steps of a program's variables that are made together. They leave every group whole.
struct ProgramMove {
    std::vector<constrained::Point::Step> steps;
    double rise = 0;  ///< of the objective and the rows' charges

    void try_at(constrained::Point& point) const {
        for (const auto& [variable, by] : steps) point.try_step(variable, by);
    }
};

/// What a move of `variable` takes for itself: its group, or else the variable alone. Two moves
/// that make the same claim clash.
inline Variable claim_of(const constrained::IndexedProgram& indexed, Variable variable) {
    const Variable group = indexed.group_of[variable];
    return group == constrained::none ? variable : indexed.row(group).entries.front().index;
}

struct ProgramMoves {
    std::vector<ProgramMove> simple;    ///< a flip, an integer's step, or a new place for a 1
    std::vector<ProgramMove> compound;  ///< one of those, and steps that mend the rows it breaks
};

/// Moves from `point`, which is left as it was. The work is bounded, whatever the program's size.
ProgramMoves list_moves(const constrained::IndexedProgram& indexed, constrained::Point& point,
                        Rng& rng);

}  // namespace qals::guided
