#pragma once

#include <algorithm>

#include "engine/engine.hpp"

namespace qals {

/// Whether a search has gone so long without a better answer that more is unlikely to pay.
/// It goes by counted work, so a seeded run stalls at the same point on every machine.
inline bool has_stalled(const Problem& problem, Work work, Work work_at_best) {
    constexpr Work millisecond = 1'000'000;
    const Work size = problem.size();
    // A partition of a few dozen large numbers is already hard, so its size is no guide.
    const Work choices = problem.is_permutation()      ? size * size
                         : problem.kind() == Kind::npp ? 500
                                                       : size;
    const Work patience = std::clamp<Work>(2 * choices, 5, 3000) * millisecond;
    return work - work_at_best > std::max(patience, 2 * work_at_best);
}

}  // namespace qals
