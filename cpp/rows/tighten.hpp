#pragma once

#include "rows/program.hpp"

namespace qals::constrained {

/// Narrows the domains by what the hard rows imply, shrinks oversized weights, and drops the
/// bounds and the rows that always hold. The feasible points stay.
void tighten(Program& program);

/// Fixes each variable that no row minds being at its cheaper bound. An optimum stays.
bool fix_unopposed(Program& program);

/// Whether each variable occurs in a product or a coupling, or is squared.
Bits nonlinear_variables(const Program& program);

}  // namespace qals::constrained
