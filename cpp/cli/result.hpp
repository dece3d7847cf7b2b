#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "cli/json_text.hpp"
#include "cli/options.hpp"
#include "search/snapshot.hpp"

namespace qals {

/// A finished run that has an answer.
struct Result {
    const Options& options;
    const Problem& problem;
    const Snapshot& snapshot;
    StopReason reason;
    std::optional<SamplerUsage> sampler;
};

/// The fields with which a result and a trace both begin.
JsonObject& add_run_identity(JsonObject& object, const Options& options, const Problem& problem);
std::string result_json(const Result& result);

/// As users count: 0/1 or -1/+1 per variable, and cities or places from 1.
std::vector<std::int64_t> solution_values(const Problem& problem, const Solution& solution);
/// The sums of the numbers marked 0 and of those marked 1.
std::array<Value, 2> partition_sums(const Partition& partition, const Bits& bits);

}  // namespace qals
