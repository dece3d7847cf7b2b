#pragma once

#include <algorithm>

#include "engine/engine.hpp"

namespace qals {

/// Whether a search has gone so long without a better answer that more is unlikely to pay.
/// It goes by counted work, so a seeded run stalls at the same point on every machine.
inline bool has_stalled(const Problem& problem, Work work, Work work_at_best, bool feasible) {
    constexpr Work millisecond = 1'000'000;
    const Work patience = std::clamp<Work>(2 * problem.rules().choices(), 5, 3000) * millisecond;
    // To give up without a feasible answer is to fail, which is worth a much longer try.
    return work - work_at_best > (feasible ? 1 : 10) * std::max(patience, 2 * work_at_best);
}

}  // namespace qals
