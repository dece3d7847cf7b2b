#pragma once

#include <string>
#include <string_view>

#include "base/files.hpp"
#include "cli/options.hpp"

// The program's own output, and what it says on standard error.
namespace qals {

/// Finds, before any work, a file that cannot be written, or whose writing would destroy an input,
/// another output or a checkpoint. Throws InputError.
void check_output_paths(const Options& options);

/// To `path`, or to standard output if that is empty. Throws InputError.
void write_output(const std::string& path, std::string_view text);

/// `text` with no control characters: a name from a file must not drive the terminal.
std::string one_line(std::string text);

/// Whether standard error understands control codes.
bool errors_go_to_terminal();
void write_error_stream(std::string_view text);
/// One line on standard error.
void report_error(std::string_view line);
/// The same, unless --quiet was given.
void note(const Options& options, std::string_view line);

}  // namespace qals
