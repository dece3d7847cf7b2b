#pragma once

#include <string>

#include "cli/options.hpp"
#include "run/result.hpp"

namespace qals {

/// The result for a person to read. A long solution is left out unless `whole` is set.
std::string summary_text(const Options& options, const Result& result, bool whole);

}  // namespace qals
