#pragma once

#include "cli/options.hpp"

namespace qals {

/// Reads or generates the problem that the command line names, and says how in a note.
LoadedProblem load_problem(const Options& options);

}  // namespace qals
