#include "cli/json_text.hpp"

#include <algorithm>

#include "run/trace_file.hpp"

namespace qals {
namespace {

JsonObject sampler_json(const SamplerUsage& usage) {
    JsonObject sampler;
    sampler.add("name", usage.name).add("calls", usage.calls).add("reads", usage.reads);
    sampler.add("seconds", usage.seconds).add("qpu_access_us", usage.qpu_access_us);
    sampler.add("graph_id", usage.graph_id).add("topology", usage.topology);
    sampler.add("restarts", usage.restarts);
    sampler.add("chains", usage.chains).add("clique_calls", usage.clique_calls);
    // With no chains read this is NaN, which is written as null.
    sampler.add("chain_break_rate",
                static_cast<double>(usage.chains_broken) / static_cast<double>(usage.chains_read));
    if (!usage.ranges.empty()) {
        JsonObject ranges;
        for (const auto& [name, range] : usage.ranges) ranges.add(name, range);
        sampler.add("ranges", ranges);
    }
    return sampler;
}

void add_verdict(JsonObject& object, const Problem& problem, const Solution& solution,
                 const Score& score) {
    std::vector<JsonObject> violations;
    for (const Violation& violation : problem.violations(solution)) {
        JsonObject& entry = violations.emplace_back();
        entry.add("constraint", violation.constraint).add("amount", violation.amount);
        if (!violation.hard) entry.add("soft", true);
    }
    object.add("objective", score.objective).add("feasible", score.feasible());
    object.add("violations", violations);
}

/// The solution, its labels and what follows from it.
JsonObject& add_solution(JsonObject& object, const Problem& problem, const Solution& solution) {
    object.add("solution", problem.rules().values(solution));
    if (problem.traits().as_qubo == AsQubo::already || !problem.labels().empty()) {
        object.add("labels", problem.labels());
    }
    return object.add_all(problem.rules().solution_figures(solution));
}

JsonObject recovered_json(const Recovered& recovered, const Bits& answer) {
    JsonObject counts;
    counts.add("rows", recovered.model().rows.size()).add("slack_bits", recovered.slack_bits());
    counts.add("product_bits", recovered.product_bits()).add("integers", recovered.integers());
    return counts.add("breaks", recovered.broken_rows(answer));
}

}  // namespace

std::string result_json(const Options& options, const Result& result) {
    const Problem& problem = result.problem;
    const Snapshot& snapshot = result.snapshot;
    const Best& best = result.best();
    JsonObject object;
    add_run_identity(object, problem, options.run).add("threads", options.run.threads);
    if (options.file.empty()) {
        object.add("instance_seed", options.instance_seed.value_or(options.run.seed));
    } else {
        object.add("input", options.file);
    }
    add_verdict(object, problem, best.solution, best.score);
    object.add("proven_optimal", snapshot.proven_optimal)
        .add("stop_reason", name_of(result.reason));
    object.add("iterations", snapshot.iterations).add("updates", snapshot.updates);
    object.add("seconds", snapshot.elapsed.total).add("seconds_to_best", best.found.total);
    object.add("search_seconds", snapshot.elapsed.search);
    object.add("search_seconds_to_best", best.found.search);
    if (result.sampler) {
        object.add("sampler", sampler_json(*result.sampler));
    } else {
        object.add("sampler", nullptr);
    }
    if (result.recovered) {
        object.add("recovered", recovered_json(*result.recovered, best.solution.bits));
    } else {
        object.add("recovered", nullptr);
    }
    object.add("found_by", name_of(best.source));
    object.add("gains", JsonObject()
                            .add("sampler", best.gains.sampler)
                            .add("perturbation", best.gains.perturbation)
                            .add("polish", best.gains.polish));
    if (std::ranges::count(snapshot.details, "engine", &Record::value_type::first) == 0) {
        object.add("engine", nullptr);
    }
    object.add_all(snapshot.details);
    add_solution(object, problem, best.solution).add_all(problem.rules().input_figures());
    return object.line();
}

std::string evaluation_json(const Problem& problem, const Solution& solution, const Score& score) {
    JsonObject object;
    object.add("format_version", 1).add("problem", name_of(problem.kind()));
    object.add("sense", name_of(problem.sense()));
    add_verdict(object, problem, solution, score);
    return add_solution(object, problem, solution).line();
}

}  // namespace qals
