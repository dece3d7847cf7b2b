// The program's own output, what it says on standard error, and its exit status.

#pragma once

#include <exception>

#include "cli/options.hpp"

namespace qals {

namespace exit_status {
inline constexpr int answer = 0;
inline constexpr int own_fault = 1;
inline constexpr int bad_input = 2;
inline constexpr int sampler_failed = 3;
inline constexpr int infeasible = 4;
inline constexpr int unbounded = 5;
inline constexpr int signal_base = 128;
}  // namespace exit_status

enum class MessageKind : std::uint8_t {
    note,
    warning,
    error,
    budget,  ///< the error that the QPU budget allows no job
};

/// Writes one line to standard error. It is for people, unless the environment has
/// QALS_MESSAGES=json. Then it is a JSON object, which python/qals reads:
///   kind     the name of the MessageKind
///   place    the file that the message is about, "-" for standard input, or null
///   line     the line of that file, or null
///   text     the rest of the message
///   options  the options that the text names, without their dashes
///   qpu_seconds  only on the error that ends a run that was billed for QPU time: the bill
/// The switch is no option, since a refusal of the command line itself must obey it.
void say(MessageKind kind, std::string_view message, double qpu_seconds = 0);
inline void report_error(std::string_view line) { say(MessageKind::error, line); }
inline void note(const Options& options, std::string_view line) {
    if (!options.quiet) say(MessageKind::note, line);
}
/// Says what `failure` means, and returns its exit status.
int report_failure(const std::exception_ptr& failure, double qpu_seconds = 0);

/// To `path`, or to standard output if that is empty. Throws InputError.
void write_output(const std::string& path, std::string_view text);

/// `text` with no control characters: a name from a file must not drive the terminal.
std::string one_line(std::string text);

/// Whether standard error understands control codes.
bool errors_go_to_terminal();

}  // namespace qals
