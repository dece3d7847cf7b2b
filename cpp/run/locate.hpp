#pragma once

#include <string>

#include "bridge/sampler.hpp"

namespace qals {

/// QALS_PYTHON if that is set, or else the Python that this build was set up with.
std::string python_path();

/// `settings` with that Python and this build's solver.py, wherever it names none.
SamplerSettings with_own_child(SamplerSettings settings);

/// The command that starts HiGHS's child, with the same two.
std::vector<std::string> highs_command();

/// Sets QALS_PYTHON, and in a checkout a PYTHONPATH that finds the package, for the readers that
/// use Python and for a child command. Call it before any thread starts.
void export_python();

}  // namespace qals
