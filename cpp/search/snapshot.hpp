#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "search/run.hpp"

namespace qals {

/// How far each part moved the best objective, in the problem's own units, from the first
/// feasible answer on.
struct Gains {
    double sampler = 0;
    double perturbation = 0;
    double polish = 0;
};

/// Seconds since the process started, and since the model was built. A resume adds to both.
struct Elapsed {
    double total = 0;
    double search = 0;
};

struct Best {
    Solution solution;
    Score score;
    Source source = Source::start;
    Gains gains;
    Elapsed found;
};

/// Where a run stands: all that a result or the portable part of a checkpoint needs of it.
struct Snapshot {
    std::shared_ptr<const Best> best;  ///< null until there is an answer
    bool proven_optimal = false;
    std::uint64_t iterations = 0;
    std::uint64_t updates = 0;
    Elapsed elapsed;
    Record details;
};

std::string_view name_of(Source source);
std::string_view name_of(StopReason reason);

}  // namespace qals
