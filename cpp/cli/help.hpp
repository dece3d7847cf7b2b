#pragma once

#include <string>

#include "cli/command_line.hpp"

namespace qals {

/// Usage, options and examples, for the subcommand on `line` or else for solving.
std::string help_text(const CommandLine& line);

/// For programs: a line per option of a solving run, with a tab before its placeholder.
std::string option_list(const CommandLine& line);

}  // namespace qals
