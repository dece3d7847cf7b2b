#pragma once

#include "engine/island.hpp"

namespace qals {

/// Differencing, then flips and pair swaps. Where those stall, every subset of a few dozen numbers
/// at once.
MakeIsland partition_islands(const Partition& problem);

}  // namespace qals
