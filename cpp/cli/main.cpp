#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>

#include "cli/bench_pipe_command.hpp"
#include "cli/convert_command.hpp"
#include "cli/evaluate_command.hpp"
#include "cli/failure.hpp"
#include "cli/files.hpp"
#include "cli/help.hpp"
#include "cli/locate.hpp"
#include "cli/random_command.hpp"
#include "cli/solve_command.hpp"
#include "run/build_info.hpp"
#include "run/locate.hpp"

namespace qals {
namespace {

/// What --help, --version or --list-options asks for, whatever else is on the line.
std::optional<std::string> requested_text(std::span<const std::string> arguments) {
    const auto has = [arguments](std::string_view flag) {
        return std::ranges::find(arguments, flag) != arguments.end();
    };
    if (has("--help") || has("-h")) {
        const bool has_subcommand = subcommand_named(arguments.front()).has_value();
        return help_text(CommandLine(arguments.first(has_subcommand ? 1 : 0)));
    }
    if (has("--version")) return std::string("qals ") + build_info::version + '\n';
    if (has("--list-options")) return option_list(CommandLine(arguments.first(0)));
    return std::nullopt;
}

int run_subcommand(Subcommand subcommand, const CommandLine& line) {
    const Options& options = line.options();
    line.check();
    check_output_paths(options);
    switch (subcommand) {
        case Subcommand::evaluate:
            return evaluate_command(options);
        case Subcommand::convert:
            return convert_command(options);
        case Subcommand::bench_pipe:
            return bench_pipe_command(options);
        default:
            return random_command(options);
    }
}

/// A closed standard stream would hand its number to the next file that is opened.
void plug_closed_streams() {
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        if (::fcntl(stream, F_GETFD) < 0) ::open("/dev/null", O_RDONLY);
    }
}

int dispatch(std::span<const std::string> arguments) {
    const auto process_start = std::chrono::steady_clock::now();
    if (!arguments.empty() && (arguments.front() == "study" || arguments.front() == "report")) {
        run_python_command(arguments);
    }
    plug_closed_streams();
    // A closed pipe or a file size limit then comes as an error that can be reported.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);

    if (const std::optional<std::string> text = requested_text(arguments)) {
        write_output("", *text);
        return exit_status::answer;
    }
    export_python();
    CommandLine line(arguments);
    if (const auto subcommand = line.options().subcommand) return run_subcommand(*subcommand, line);
    return solve_command(line, process_start);
}

}  // namespace
}  // namespace qals

int main(int argc, char** argv) {
    try {
        return qals::dispatch(std::vector<std::string>(argv + 1, argv + argc));
    } catch (...) {
        return qals::report_failure();
    }
}
