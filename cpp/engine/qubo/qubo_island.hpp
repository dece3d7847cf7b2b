#pragma once

#include "engine/island.hpp"

namespace qals {

/// Presolves, and then shares each island's time among the walks that suit the core.
MakeIsland qubo_islands(const Qubo& problem, const Recovered* recovered);

}  // namespace qals
