#include "cli/files.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "base/error.hpp"
#include "cli/messages.hpp"

namespace qals {

void check_output_paths(const Options& options) {
    using NamedPath = std::pair<std::string, std::string>;
    const auto input = [](const std::string& path) { return path == "-" ? "/dev/stdin" : path; };
    const std::string& checkpoint = options.run.checkpoint;
    std::vector<NamedPath> taken{{"the problem", input(options.file)},
                                 {"--solution", input(options.solution)},
                                 {"--topology", options.run.sampler.topology}};
    for (const auto& [flag, path] :
         {NamedPath{"--checkpoint", checkpoint}, NamedPath{"--output", options.output},
          NamedPath{"--trace", options.run.trace},
          NamedPath{"--save-instance", options.save_instance}}) {
        const auto refuse = [](const NamedPath& output, const std::string& victim) {
            throw InputError(output.first + " " + output.second + " would overwrite " + victim +
                             ". Name another file");
        };
        if (path == "-")
            throw InputError(flag + " needs a file's name, as standard output holds the result");
        if (!path.empty()) check_writable(path);
        for (const auto& [name, other] : taken) {
            if (same_file(path, other)) refuse({flag, path}, name);
        }
        if (flag != "--checkpoint" && is_checkpoint(path)) refuse({flag, path}, "a checkpoint");
        taken.emplace_back(flag, path);
        // A checkpoint may replace the one that it resumes, and a result the one that it improves.
        if (flag == "--checkpoint") taken.emplace_back("--resume", options.resume);
        if (flag == "--output") taken.emplace_back("--initial", input(options.initial));
        if (flag == "--checkpoint" && is_checkpoint(path))
            taken.emplace_back("the earlier checkpoint", spare_name(path));
    }
}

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
