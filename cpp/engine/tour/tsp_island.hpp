#pragma once

#include "engine/island.hpp"

namespace qals {

/// Iterated local search with 2-opt, Or-opt and segment exchanges, on neighbour lists.
MakeIsland tsp_islands(const Tsp& problem);

}  // namespace qals
