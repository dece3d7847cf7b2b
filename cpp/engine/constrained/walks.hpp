#pragma once

#include <memory>

#include "engine/constrained/pool.hpp"

namespace qals::constrained {

/// Annealing on an augmented Lagrangian.
std::unique_ptr<ProgramWalk> make_anneal(const IndexedProgram& indexed);

/// Mends broken rows one at a time, and weighs most those that stay broken.
std::unique_ptr<ProgramWalk> make_weighting(const IndexedProgram& indexed);

/// The same, several times faster, for a linear program that `has_only_clauses`.
std::unique_ptr<ProgramWalk> make_clause_weighting(const IndexedProgram& indexed);
/// Whether each row only asks that at least one of some bits has a certain value.
bool has_only_clauses(const Program& program);

/// Branch and bound on the linear relaxation of parts of a linear program.
std::unique_ptr<ProgramWalk> make_diving(const IndexedProgram& indexed);

/// Meets a few whole equalities exactly, by matching the flips of one half of some bits with
/// those of the other. The rows may have become ranges in presolve.
std::unique_ptr<ProgramWalk> make_matching(const IndexedProgram& indexed);

}  // namespace qals::constrained
