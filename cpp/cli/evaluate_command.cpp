#include "cli/evaluate_command.hpp"

#include "base/error.hpp"
#include "cli/failure.hpp"
#include "cli/files.hpp"
#include "cli/json_text.hpp"
#include "cli/load.hpp"
#include "cli/violations.hpp"
#include "io/read_solution.hpp"

namespace qals {

int evaluate_command(const Options& options) {
    if (options.solution.empty()) throw InputError("qals evaluate needs --solution FILE");
    if (options.solution == "-" && options.file == "-") {
        throw InputError("only one of FILE and --solution can be standard input");
    }

    const LoadedProblem loaded = load_problem(options);
    const auto [solution, remark] =
        load_solution(options.solution, loaded.problem, loaded.declared);
    if (!remark.empty()) note(options, options.solution + ": " + remark);
    const Score score = loaded.problem.judge(solution);
    write_output(options.output, options.json ? evaluation_json(loaded.problem, solution, score)
                                              : score.objective.to_string() + "\n");
    if (score.feasible()) return exit_status::answer;
    report_error("the solution is infeasible. It " + what_it_breaks(loaded.problem, solution));
    return exit_status::infeasible;
}

}  // namespace qals
