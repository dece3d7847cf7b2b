#pragma once

#include "rows/indexed_program.hpp"

// What the two walks that weigh rows have in common.
namespace qals::constrained::weighting {

/// With more rows broken than this, a walk that has no feasible point yet is far from any.
inline constexpr std::size_t crowd = 64;
/// The part of its added weight that a row keeps when the weights have grown too large.
inline constexpr double remembered = 0.3;

/// The work between two reports to the pool.
inline Work stride_work(const IndexedProgram& indexed) { return 20'000 + indexed.size(); }
/// The least work between two restarts.
inline Work shortest_run(const IndexedProgram& indexed) { return 200 * indexed.pass_work(); }
/// The added weight, over all rows, that is too large.
inline double most_weight(const IndexedProgram& indexed) {
    return 0.5 * static_cast<double>(indexed.size() * indexed.hard_rows);
}
/// What a repair is taken to cost if it is free, or gains.
inline double least_cost(const IndexedProgram& indexed) { return 0.01 * indexed.typical_cost; }

}  // namespace qals::constrained::weighting
