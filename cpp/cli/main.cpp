#include <csignal>
#include <cstdlib>

#include "base/files.hpp"
#include "base/platform.hpp"
#include "cli/command_line.hpp"
#include "run/locate.hpp"

namespace qals {
namespace {

/// Becomes `python -m qals ARGUMENTS`.
[[noreturn]] void run_python_command(std::span<const std::string> arguments) {
    export_python();
    ::setenv("QALS_BINARY", own_path().c_str(), 1);

    // -P keeps a qals.py in the working directory from hiding the package.
    std::vector<std::string> words{python_path(), "-P", "-m", "qals"};
    words.insert(words.end(), arguments.begin(), arguments.end());
    std::vector<char*> pointers(words.size() + 1);
    for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
    ::execvp(pointers.front(), pointers.data());
    throw InputError("cannot run " + words.front() + ": " + std::generic_category().message(errno) +
                     ". Set QALS_PYTHON to a Python that has qals");
}

/// Finds, before any work, a file that cannot be written, or whose writing would destroy an input,
/// another output or a checkpoint. Throws InputError.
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
        if (path == "-")
            throw InputError(flag + " needs a file's name, as standard output holds the result");
        if (!path.empty()) check_writable(path);
        const std::string refusal = flag + " " + path + " would overwrite ";
        for (const auto& [name, other] : taken) {
            if (same_file(path, other)) throw InputError(refusal + name + ". Name another file");
        }
        if (flag != "--checkpoint" && is_checkpoint(path))
            throw InputError(refusal + "a checkpoint. Name another file");
        // It may be the sampler's module, which only Python can locate.
        if (path.ends_with(".py") && ::access(path.c_str(), F_OK) == 0)
            throw InputError(refusal + "a Python program. Name another file");
        taken.emplace_back(flag, path);
        // A checkpoint may replace the one that it resumes, and a result the one that it improves.
        if (flag == "--checkpoint") taken.emplace_back("--resume", options.resume);
        if (flag == "--output") taken.emplace_back("--initial", input(options.initial));
        if (flag == "--checkpoint" && is_checkpoint(path))
            taken.emplace_back("the earlier checkpoint", spare_name(path));
    }
}

int dispatch(std::span<const std::string> arguments) {
    const auto process_start = std::chrono::steady_clock::now();
    if (!arguments.empty() && (arguments.front() == "study" || arguments.front() == "report")) {
        run_python_command(arguments);
    }
    // A closed standard stream would hand its number to the next file that is opened.
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        if (::fcntl(stream, F_GETFD) < 0) ::open("/dev/null", O_RDONLY);
    }
    // A closed pipe or a file size limit then comes as an error that can be reported.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);

    if (const std::optional<std::string> text = requested_text(arguments)) {
        write_output("", *text);
        return exit_status::answer;
    }
    export_python();
    CommandLine line(arguments);
    const Options& options = line.options();
    std::optional<Checkpoint> resumed;
    if (!options.subcommand && !options.resume.empty()) {
        resumed = read_checkpoint(options.resume);
        line.recall(resumed->summary.options);
    }
    line.check();
    check_output_paths(options);
    if (options.subcommand) return traits_of(*options.subcommand).run(options);

    Settings settings = options.run;
    settings.started = process_start;
    settings.resume = std::move(resumed);
    settings.remembered = line.remembered();
    return solve_command(options, std::move(settings));
}

}  // namespace
}  // namespace qals

int main(int argc, char** argv) {
    try {
        return qals::dispatch(std::vector<std::string>(argv + 1, argv + argc));
    } catch (...) {
        return qals::report_failure(std::current_exception());
    }
}
