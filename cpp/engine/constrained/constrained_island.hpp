#pragma once

#include "engine/island.hpp"
#include "model/constrained.hpp"

namespace qals {

/// `model` must outlive the islands.
MakeIsland constrained_islands(const Constrained& model, Sense sense);

}  // namespace qals
