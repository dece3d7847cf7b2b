#pragma once

#include "engine/qubo/landscape.hpp"

namespace qals {

/// Whether solutions tend to differ in many separate regions, and not in one.
bool has_regions(const Landscape& landscape);

/// Where two solutions differ, each connected region can be taken or left on its own merit.
/// Gives `base` the regions of `donor` that are no worse, and returns the work done.
Work merge_regions(const Landscape& landscape, Candidate& base, const Bits& donor);

}  // namespace qals
