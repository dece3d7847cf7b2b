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

/// The solution, its labels and what follows from it.
JsonObject& add_solution(JsonObject& object, const Problem& problem, const Solution& solution);

}  // namespace qals
