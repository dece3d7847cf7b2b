#pragma once

#include <memory>

#include "engine/constrained/pool.hpp"

namespace qals::constrained {

/// Annealing on an augmented Lagrangian.
std::unique_ptr<ProgramWalk> make_anneal(const IndexedProgram& indexed);

/// Mends broken rows one at a time, and weighs most those that stay broken.
std::unique_ptr<ProgramWalk> make_weighting(const IndexedProgram& indexed);

/// Branch and bound on the linear relaxation of parts of a linear program.
std::unique_ptr<ProgramWalk> make_diving(const IndexedProgram& indexed);

}  // namespace qals::constrained
