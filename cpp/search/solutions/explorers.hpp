// The workers that fill the list of the K best. They work on the problem as its user stated it, so
// they see the ties and near misses that the engine's presolve removes.

#pragma once

#include "moves/moves.hpp"
#include "search/run.hpp"

namespace qals {

/// Tries the neighbours of each kept solution, best first.
std::unique_ptr<Worker> make_neighbour_search(Run& run, const MoveKinds& kinds, std::uint64_t seed);
/// Kicks a kept solution, and descends from there.
std::unique_ptr<Worker> make_kick_search(Run& run, const MoveKinds& kinds, std::uint64_t seed);
/// Runs the engine again and again with other seeds.
std::unique_ptr<Worker> make_restarts(const Run& run, std::uint64_t seed);

/// A guess at presolve and the like, which an engine does not count.
inline Work engine_setup_work(const Problem& problem) {
    return 500 * microsecond + 100 * problem.rules().scoring_work();
}

}  // namespace qals
