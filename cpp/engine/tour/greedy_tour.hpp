#pragma once

#include "base/random.hpp"
#include "engine/tour/tour_map.hpp"

namespace qals {

/// Takes the cheapest edges first, as long as they fit into one cycle. Each edge seems dearer by a
/// random share of up to `noise`, so that tours differ.
Permutation greedy_tour(const TourMap& map, double noise, Rng& rng);

}  // namespace qals
