#pragma once

#include "cli/options.hpp"

namespace qals {

/// qals evaluate: scores a solution on a problem.
int evaluate_command(const Options& options);

}  // namespace qals
