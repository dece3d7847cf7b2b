#pragma once

#include <memory>

#include "engine/qubo/attempt.hpp"

namespace qals {

/// Which replicas may replace each other.
enum class Mixing : std::uint8_t { all, families };

/// Anneals many replicas at once, as slices or in lanes. On the way down poor ones are replaced by
/// copies of good ones. If all mix, their regions are merged at the end. Otherwise the best of
/// the other families can be had as runners-up.
std::unique_ptr<Attempt> make_lane_anneal(const Landscape& landscape, Start start,
                                          Mixing mixing = Mixing::all);

/// The same with moves that choose one member of each group.
std::unique_ptr<Attempt> make_group_anneal(const Landscape& landscape, const LaneRows& groups);

}  // namespace qals
