#pragma once

#include "model/problem.hpp"
#include "run/checkpoint_format.hpp"

namespace qals {

/// Brings a checkpoint of any release up to today's version. No other code knows the earlier ones.
void migrate(Checkpoint& saved, const Problem& problem);

}  // namespace qals
