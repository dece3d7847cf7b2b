#include "cli/result.hpp"

#include <algorithm>

#include "cli/options/option.hpp"

namespace qals {
namespace {

constexpr int result_format_version = 1;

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

}  // namespace

JsonObject& add_run_identity(JsonObject& object, const Options& options, const Problem& problem) {
    object.add("format_version", result_format_version).add("problem", name_of(problem.kind()));
    object.add("method", name_of(options.task)).add("seed", options.seed);
    return object.add("sense", name_of(problem.sense()));
}

std::string result_json(const Result& result) {
    const auto& [options, problem, snapshot, reason, sampler] = result;
    const Best& best = *snapshot.best;
    JsonObject object;
    add_run_identity(object, options, problem).add("threads", options.threads);
    if (options.file.empty()) {
        object.add("instance_seed", options.instance_seed.value_or(options.seed));
    } else {
        object.add("input", options.file);
    }
    object.add("objective", best.objective).add("feasible", problem.admits(best.solution));
    object.add("proven_optimal", snapshot.proven_optimal).add("stop_reason", name_of(reason));
    object.add("iterations", snapshot.iterations).add("updates", snapshot.updates);
    object.add("seconds", snapshot.elapsed.total).add("seconds_to_best", best.found.total);
    object.add("search_seconds", snapshot.elapsed.search);
    object.add("search_seconds_to_best", best.found.search);
    if (sampler) {
        object.add("sampler", sampler_json(*sampler));
    } else {
        object.add("sampler", nullptr);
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

JsonObject& add_solution(JsonObject& object, const Problem& problem, const Solution& solution) {
    object.add("solution", problem.rules().values(solution));
    if (problem.traits().as_qubo == AsQubo::already || !problem.labels().empty()) {
        object.add("labels", problem.labels());
    }
    return object.add_all(problem.rules().solution_figures(solution));
}

}  // namespace qals
