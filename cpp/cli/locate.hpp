#pragma once

#include <span>
#include <string>

#include "cli/options.hpp"

namespace qals {

/// The command line's sampler settings, with the Python and the child that belong to this binary.
SamplerSettings sampler_settings(const Options& options);

/// Sets QALS_PYTHON, and in a checkout a PYTHONPATH that finds the package, for the readers that
/// use Python and for a --child command. Call it before any thread starts.
void export_python();

/// Becomes `python -m qals ARGUMENTS`.
[[noreturn]] void run_python_command(std::span<const std::string> arguments);

}  // namespace qals
