#pragma once

#include "engine/qubo/landscape.hpp"

namespace qals {

/// Whether solutions tend to differ in many separate regions, and not in one.
bool has_regions(const Landscape& landscape);

/// Gives `base` the regions of `donor` that are no worse, and returns the work done.
Work merge_regions(const Landscape& landscape, Candidate& base, const Bits& donor);

}  // namespace qals
