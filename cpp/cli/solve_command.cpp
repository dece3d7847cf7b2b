#include "cli/solve_command.hpp"

#include <vector>

#include "cli/session.hpp"
#include "model/error.hpp"

namespace qals {
namespace {

struct NamedPath {
    std::string_view name;
    const std::string& path;
};

/// Finds, before any search, a file that cannot be written or that would overwrite another.
void check_output_paths(const Options& options) {
    std::vector<NamedPath> taken{{"the problem", options.file}};
    for (const NamedPath& output :
         {NamedPath{"--checkpoint", options.checkpoint}, NamedPath{"--output", options.output},
          NamedPath{"--trace", options.trace},
          NamedPath{"--save-instance", options.save_instance}}) {
        if (output.path == "-") {
            throw InputError(std::string(output.name) +
                             " needs a file's name, as standard output holds the result");
        }
        if (!output.path.empty()) check_writable(output.path);
        for (const NamedPath& other : taken) {
            if (!same_file(output.path, other.path)) continue;
            throw InputError(std::string(output.name) + " " + output.path + " would overwrite " +
                             std::string(other.name) + ". Name another file");
        }
        taken.push_back(output);
        // A checkpoint may replace the one that it resumes, and a result the one that it improves.
        if (output.name == "--checkpoint") taken.push_back({"--resume", options.resume});
        if (output.name == "--output") taken.push_back({"--initial", options.initial});
    }
}

}  // namespace

int solve_command(CommandLine& line, std::chrono::steady_clock::time_point process_start) {
    std::optional<Checkpoint> resumed;
    if (!line.options().resume.empty()) {
        resumed = read_checkpoint(line.options().resume);
        line.recall(resumed->summary.options);
    }
    line.check();
    check_output_paths(line.options());
    return SolveSession(line, std::move(resumed), process_start).run();
}

}  // namespace qals
