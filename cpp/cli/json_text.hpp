#pragma once

#include <string>

#include "cli/options.hpp"
#include "run/json_object.hpp"
#include "run/result.hpp"

// What --json prints. docs/cli.md lists the fields.
namespace qals {

std::string result_json(const Options& options, const Result& result);
std::string evaluation_json(const Problem& problem, const Solution& solution, const Score& score);

}  // namespace qals
