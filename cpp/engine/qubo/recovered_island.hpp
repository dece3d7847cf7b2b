#pragma once

#include "engine/island.hpp"
#include "recover/recovered.hpp"

namespace qals {

/// Islands that search the model which was recovered from the QUBO `problem`, beside the walks of
/// `plain`. The problem and the model must outlive them.
MakeIsland recovered_islands(const Problem& problem, const Recovered& recovered, MakeIsland plain);

}  // namespace qals
