#include "cli/evaluate_command.hpp"

#include "cli/failure.hpp"
#include "cli/files.hpp"
#include "cli/load.hpp"
#include "cli/result.hpp"
#include "io/read_solution.hpp"
#include "model/error.hpp"

namespace qals {
namespace {

std::string evaluation_json(const Problem& problem, const Solution& solution) {
    JsonObject object;
    object.add("format_version", 1).add("problem", name_of(problem.kind()));
    object.add("sense", name_of(problem.sense()));
    object.add("objective", problem.score(solution)).add("feasible", true);
    return add_solution(object, problem, solution).line();
}

}  // namespace

int evaluate_command(const Options& options) {
    if (options.solution.empty()) throw InputError("qals evaluate needs --solution FILE");
    if (options.solution == "-" && options.file == "-") {
        throw InputError("only one of FILE and --solution can be standard input");
    }
    for (const std::string& input : {options.file, options.solution}) {
        if (options.output.empty() || !same_file(input, options.output)) continue;
        throw InputError("--output would overwrite " + input + ". Name another file");
    }
    const LoadedProblem loaded = load_problem(options);
    const auto [solution, remark] =
        load_solution(options.solution, loaded.problem, loaded.declared);
    if (!remark.empty()) note(options, options.solution + ": " + remark);
    write_output(options.output, options.json ? evaluation_json(loaded.problem, solution)
                                              : loaded.problem.score(solution).to_string() + "\n");
    return exit_status::answer;
}

}  // namespace qals
