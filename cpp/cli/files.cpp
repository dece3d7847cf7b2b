#include "cli/files.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "base/error.hpp"
#include "cli/messages.hpp"

namespace qals {

void write_output(const std::string& path, std::string_view text) {
    if (!path.empty()) {
        replace_file(path, {text});
    } else if (!write_every_byte(STDOUT_FILENO, text)) {
        const std::string why = std::generic_category().message(errno);
        throw InputError("cannot write to standard output: " + why);
    }
}

std::string one_line(std::string text) {
    std::ranges::replace_if(text, [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
    return text;
}

bool errors_go_to_terminal() {
    const char* const terminal = std::getenv("TERM");
    return ::isatty(STDERR_FILENO) != 0 &&
           (terminal == nullptr || std::string_view(terminal) != "dumb");
}

void write_error_stream(std::string_view text) { write_every_byte(STDERR_FILENO, text); }

void report_error(std::string_view line) { say(MessageKind::error, line); }

void note(const Options& options, std::string_view line) {
    if (!options.quiet) say(MessageKind::note, line);
}

}  // namespace qals
