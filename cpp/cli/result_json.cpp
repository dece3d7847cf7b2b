#include <algorithm>

#include "cli/commands.hpp"
#include "run/trace_file.hpp"

namespace qals {
namespace {

JsonObject sampler_details(const SamplerUsage& usage) {
    JsonObject sampler = sampler_json(usage);
    sampler.add("topology", usage.topology).add("restarts", usage.restarts);
    sampler.add("chains", usage.chains).add("clique_calls", usage.clique_calls);
    // With no chains read this is NaN, which is written as null.
    sampler.add("chain_break_rate",
                static_cast<double>(usage.chains_broken) / static_cast<double>(usage.chains_read));
    if (usage.noise > 0) sampler.add("noise", usage.noise);
    if (usage.reverse) sampler.add("reverse", *usage.reverse);
    if (usage.modelled_qpu_us > 0) sampler.add("modelled_qpu_us", usage.modelled_qpu_us);
    if (!usage.ranges.empty()) {
        JsonObject ranges;
        for (const auto& [name, range] : usage.ranges) ranges.add(name, range);
        sampler.add("ranges", ranges);
    }
    return sampler;
}

std::vector<JsonObject> violations_json(const Problem& problem, const Solution& solution) {
    std::vector<JsonObject> violations;
    for (const Violation& violation : problem.violations(solution)) {
        JsonObject& entry = violations.emplace_back();
        entry.add("constraint", violation.constraint).add("amount", violation.amount);
        if (!violation.hard) entry.add("soft", true);
    }
    return violations;
}

void add_verdict(JsonObject& object, const Problem& problem, const Solution& solution,
                 const Score& score) {
    object.add("objective", score.objective).add("feasible", score.feasible());
    object.add("violations", violations_json(problem, solution));
}

JsonObject& add_gains(JsonObject& object, const Gains& gains) {
    object.add("sampler", gains.sampler).add("perturbation", gains.perturbation);
    return object.add("polish", gains.polish);
}

JsonObject credit_json(const Result& result) {
    const Best& best = result.best();
    JsonObject credit;
    credit.add("after", best.credit ? "engine" : "start");
    credit.add("objective", best.credit ? std::optional(best.credit->objective) : std::nullopt);
    add_gains(credit, best.credit ? best.credit->gains : best.gains);
    credit.add("found_by", name_of(best.source));
    if (!result.was_billed()) return credit.add("qpu_seconds", nullptr).add("qpu_jobs", nullptr);
    credit.add("qpu_seconds", result.sampler->qpu_access_us / 1e6);
    return credit.add("qpu_jobs", result.sampler->calls);
}

void append_values(std::string& text, const Values& values) {
    for (const double value : values) {
        if (value == 0 || value == 1) {
            text += value == 0 ? '0' : '1';
        } else {
            text += json_text(value);
        }
        text += ',';
    }
    if (!values.empty()) text.pop_back();
}

/// `object` with the solutions as its last field. They can take hundreds of megabytes, so their
/// text is written in place.
std::string line_with_solutions(const JsonObject& object, const Result& result) {
    const Problem& problem = result.problem;
    const bool soft = problem.rules().has_soft_rows();
    std::string text = object.text();
    text.reserve(text.size() + result.solutions().size() * (2 * problem.size() + 64));
    text.back() = ',';
    text += R"( "solutions": [)";
    for (const Listed& listed : result.solutions()) {
        if (text.back() != '[') text += ',';
        text += R"({"objective": )" + json_text(listed.objective) + R"(, "solution": [)";
        append_values(text, result.values(listed));
        text += ']';
        if (soft) {
            text += R"(, "violations": )" + json_text(violations_json(problem, listed.solution()));
        }
        text += '}';
    }
    text += "]}\n";
    return text;
}

/// Rows can number millions, so only the first of each status are listed, and all are counted.
void add_rows(JsonObject& object, const std::vector<RowActivity>& rows) {
    constexpr std::size_t most_of_a_status = 500;
    constexpr std::array<std::string_view, 3> statuses{"tight", "slack", "broken"};
    std::array<std::size_t, statuses.size()> counts{};
    std::vector<JsonObject> listed;
    for (const RowActivity& row : rows) {
        const auto status = static_cast<std::size_t>(row.status);
        if (++counts.at(status) > most_of_a_status) continue;
        JsonObject& entry = listed.emplace_back();
        entry.add("constraint", row.name).add("status", statuses.at(status));
        entry.add("activity", row.activity).add("lower", row.lower).add("upper", row.upper);
        if (!row.hard) entry.add("soft", true);
    }
    JsonObject totals;
    for (std::size_t k = 0; k < counts.size(); ++k) totals.add(statuses.at(k), counts.at(k));
    if (!rows.empty()) object.add("constraints", listed).add("constraint_counts", totals);
}

/// The solution, its labels and what follows from it.
JsonObject& add_solution(JsonObject& object, const Problem& problem, const Solution& solution) {
    object.add("solution", problem.rules().values(solution));
    if (problem.traits().as_qubo == AsQubo::already || !problem.labels().empty()) {
        object.add("labels", problem.labels());
    }
    add_rows(object, problem.rules().activities(solution));
    return object.add_all(problem.rules().solution_figures(solution));
}

JsonObject recovered_json(const Recovered& recovered, const Bits& answer) {
    JsonObject counts;
    counts.add("rows", recovered.model().rows.size()).add("slack_bits", recovered.slack_bits());
    counts.add("product_bits", recovered.product_bits()).add("integers", recovered.integers());
    return counts.add("breaks", recovered.broken_rows(answer));
}

}  // namespace

JsonObject sampler_json(const SamplerUsage& usage) {
    JsonObject sampler;
    sampler.add("name", usage.name).add("calls", usage.calls).add("reads", usage.reads);
    sampler.add("seconds", usage.seconds).add("qpu_access_us", usage.qpu_access_us);
    return sampler.add("graph_id", usage.graph_id);
}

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
    add_bound(object, snapshot)
        .add("conflict",
             snapshot.conflict.empty() ? std::nullopt : std::optional(snapshot.conflict));
    object.add("proven_optimal", snapshot.proven_optimal)
        .add("stop_reason", name_of(result.reason));
    object.add("iterations", snapshot.iterations).add("updates", snapshot.updates);
    object.add("seconds", snapshot.elapsed.total).add("seconds_to_best", best.found.total);
    object.add("search_seconds", snapshot.elapsed.search);
    object.add("search_seconds_to_best", best.found.search);
    std::optional<JsonObject> sampler;
    std::optional<JsonObject> recovered;
    if (result.sampler) sampler = sampler_details(*result.sampler);
    if (result.recovered) recovered = recovered_json(*result.recovered, best.solution.bits);
    object.add("sampler", sampler).add("recovered", recovered);
    object.add("found_by", name_of(best.source));
    JsonObject gains;
    object.add("gains", add_gains(gains, best.gains)).add("credit", credit_json(result));
    if (std::ranges::count(snapshot.details, "engine", &Record::value_type::first) == 0) {
        object.add("engine", nullptr);
    }
    object.add_all(snapshot.details);
    add_solution(object, problem, best.solution).add_all(problem.rules().input_figures());
    if (!snapshot.solutions) return object.line();
    return line_with_solutions(object.add("solutions_proven", result.solutions_proven()), result);
}

std::string evaluation_json(const Problem& problem, const Solution& solution, const Score& score) {
    JsonObject object;
    object.add("format_version", 1).add("problem", name_of(problem.kind()));
    object.add("sense", name_of(problem.sense()));
    add_verdict(object, problem, solution, score);
    return add_solution(object, problem, solution).line();
}

}  // namespace qals
