#pragma once

#include <span>
#include <string>

#include "cli/options.hpp"

namespace qals {

/// For a subcommand that starts a child of its own.
SamplerSettings sampler_settings(const Options& options);

/// Becomes `python -m qals ARGUMENTS`.
[[noreturn]] void run_python_command(std::span<const std::string> arguments);

}  // namespace qals
