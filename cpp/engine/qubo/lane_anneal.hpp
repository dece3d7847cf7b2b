#pragma once

#include <memory>

#include "engine/qubo/walk.hpp"

namespace qals {

/// Anneals one replica per vector lane. The replicas cooperate: on the way down poor ones are
/// replaced by copies of good ones, and at the end their regions are merged.
std::unique_ptr<Walk> make_lane_anneal(const Landscape& landscape, const LaneRows& rows,
                                       Start start);

}  // namespace qals
