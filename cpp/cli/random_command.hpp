#pragma once

#include "cli/options.hpp"

namespace qals {

/// The paper's Algorithm 7: random numbers from a sampler that is given no weights.
int random_command(const Options& options);

}  // namespace qals
