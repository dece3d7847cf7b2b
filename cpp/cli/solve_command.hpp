#pragma once

#include <chrono>

#include "cli/command_line.hpp"

namespace qals {

/// Loads the problem, runs the method, writes the result, and returns the exit status.
int solve_command(CommandLine& line, std::chrono::steady_clock::time_point process_start);

}  // namespace qals
