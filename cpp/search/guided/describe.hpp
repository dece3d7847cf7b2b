#pragma once

#include "search/guided/job.hpp"
#include "search/record.hpp"

namespace qals::guided {

/// What came of a job.
struct Outcome {
    std::int64_t moves = 0;  ///< that were made
    double change = 0;
    double yield = 0;
};

/// A call's fields of the trace.
Record describe(const Job& job, const Outcome& outcome);

/// Where a call's chain-free pieces sat. This is long, so few lines of a trace have it.
Record describe_placement(const Job& job);

}  // namespace qals::guided
