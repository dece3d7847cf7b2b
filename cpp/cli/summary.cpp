#include <algorithm>
#include <cmath>
#include <sstream>

#include "base/words.hpp"
#include "cli/commands.hpp"

namespace qals {
namespace {

constexpr std::size_t longest_solution_shown = 64;

std::string summary_row(std::string_view name, const std::string& text) {
    constexpr std::size_t column = 12;
    std::string row(name);
    row.resize(std::max(column, row.size() + 2), ' ');
    return row + text + '\n';
}

std::string seconds_text(double seconds) { return fixed_text(seconds, seconds < 1 ? 3 : 2) + " s"; }

template <class Items>
std::string joined(const Items& items, const char* separator = " ") {
    std::string text;
    for (const auto& item : items)
        text.append(text.empty() ? "" : separator).append(json_text(item));
    return text;
}

/// A clause for each of the worst few `violations`, and then one that counts the rest.
std::vector<std::string> worst_violations(const Problem& problem,
                                          const std::vector<Violation>& violations) {
    const std::size_t named = std::min<std::size_t>(violations.size(), 3);
    std::vector<std::string> clauses;
    for (std::size_t k = 0; k < named; ++k) {
        clauses.push_back(one_line(problem.rules().explain(violations[k])));
    }
    if (named < violations.size()) {
        clauses.push_back("and " + std::to_string(violations.size() - named) +
                          " more, which --json lists");
    }
    return clauses;
}

std::string verdict_on(const Result& result) {
    if (!result.feasible()) {
        return result.reason == StopReason::infeasible ? "infeasible, as is every answer"
                                                       : "infeasible";
    }
    const std::string why = result.problem.rules().plain_proof(result.objective());
    return (result.proven_optimal() ? "optimal" : "not proven optimal") +
           (why.empty() ? "" : ' ' + why);
}

std::string objective_rows(const Result& result) {
    const Rules& rules = result.problem.rules();
    const Best& best = result.best();
    std::string rows = summary_row(result.problem.traits().objective,
                                   json_text(result.objective()) + " (" + verdict_on(result) + ")");
    std::string_view heading = "violations";
    for (const std::string& clause : worst_violations(result.problem, result.violations())) {
        rows += summary_row(std::exchange(heading, ""), clause);
    }
    for (const auto& [name, figure] : rules.solution_figures(best.solution)) {
        if (const auto* numbers = std::get_if<std::vector<Value>>(&figure))
            rows += summary_row(name, joined(*numbers, " and "));
    }
    return rows;
}

std::string stop_text(const Result& result) {
    constexpr std::array<std::string_view, 9> reasons{
        "at a proven optimum",   "at the target",      "converged",
        "at the last iteration", "at the time limit",  "at the QPU budget",
        "interrupted",           "the sampler failed", "at a proof that no answer is feasible"};
    const Snapshot& snapshot = result.snapshot;
    return std::string(reasons.at(static_cast<std::size_t>(result.reason))) + ", after " +
           counted(snapshot.iterations, "iteration") + " and " +
           seconds_text(snapshot.elapsed.total) + " (best at " +
           seconds_text(snapshot.best->found.total) + ")";
}

std::string sampler_rows(const SamplerUsage& usage) {
    std::string text = usage.name + (usage.name == "neal" ? " (simulated annealing)" : "");
    if (!usage.topology.empty()) text += " on " + usage.topology;
    std::string rows = summary_row("sampler", text);
    text = counted(usage.calls, "call") + ", " + counted(usage.reads, "read") + ", ";
    text += usage.remote || usage.qpu_access_us > 0
                ? seconds_text(usage.qpu_access_us / 1e6) + " of QPU time billed"
                : seconds_text(usage.seconds);
    rows += summary_row("", text);
    if (usage.chains_read > 0) {
        const double percent =
            100 * static_cast<double>(usage.chains_broken) / static_cast<double>(usage.chains_read);
        rows += summary_row("", fixed_text(percent, 1) + "% of chains broke");
    } else if (usage.clique_calls > 0 && !usage.chains && !usage.remote) {
        rows += summary_row("", "clique pieces were sampled without chains");
    }
    if (usage.noise > 0) {
        rows += summary_row("", "with simulated control errors of " + json_text(usage.noise));
    }
    if (usage.reverse) {
        rows += summary_row("", std::string(usage.remote ? "" : "an imitation of ") +
                                    "reverse annealing, turning at " + json_text(*usage.reverse));
    }
    return rows;
}

/// To six digits, since a sum of differences has rounding in its last ones.
std::string gain_text(double gain) {
    if (std::floor(gain) == gain) return json_text(gain);
    return (std::ostringstream() << gain).str();
}

std::string credit_rows(const Result& result) {
    const Best& best = result.best();
    const Gains& gains = best.credit ? best.credit->gains : best.gains;
    std::string parts = "sampler " + gain_text(gains.sampler);
    if (gains.perturbation > 0) parts += ", perturbation " + gain_text(gains.perturbation);
    parts += ", polish " + gain_text(gains.polish);
    std::string rows;
    if (best.credit) {
        rows = summary_row("gains", "after the engine's first answer (" +
                                        json_text(best.credit->objective) + "): " + parts);
    } else if (gains.sampler + gains.perturbation + gains.polish > 0) {
        rows = summary_row("gains", "from the start: " + parts) +
               summary_row("", "these include the easy first descent");
    }
    rows += summary_row("found by", best.source == Source::start
                                        ? "nobody: no search improved on the start"
                                        : std::string(name_of(best.source)));
    if (!result.was_billed()) return rows;
    return rows + summary_row("QPU cost", seconds_text(result.sampler->qpu_access_us / 1e6) +
                                              ", in " + counted(result.sampler->calls, "job"));
}

/// The first few objectives and the last, each with its count: "-4, -3 (x2), ..., 7".
std::string objectives_text(std::span<const Listed> list) {
    constexpr std::size_t width = 64;
    std::string text;
    bool elided = false;
    for (std::size_t begin = 0, end = 0; begin < list.size(); begin = end) {
        while (end < list.size() && list[end].objective == list[begin].objective) ++end;
        if (text.size() > width && end < list.size()) {
            elided = true;
            continue;
        }
        text.append(begin == 0 ? "" : ", ").append(elided ? "..., " : "");
        text += json_text(list[begin].objective);
        if (end - begin > 1) text += " (x" + std::to_string(end - begin) + ")";
    }
    return text;
}

std::string listed_rows(const Options& options, const Result& result, bool whole) {
    if (!result.snapshot.solutions) return "";
    const std::span<const Listed> list = result.solutions();
    if (list.empty()) return summary_row("solutions", "none that is feasible");
    const std::string count = std::to_string(list.size());
    const std::size_t wanted = options.run.solutions.value_or(0);
    std::string text = "the " + count + (result.solutions_proven() ? " best" : " best found");
    if (list.size() < wanted) {
        text = result.solutions_proven()
                   ? "all " + count + " that exist"
                   : count + " found, of " + std::to_string(wanted) + " wanted";
    }
    if (!whole && options.output.empty()) text += "; get them with --output FILE or --json";
    std::string rows = summary_row("solutions", text) + summary_row("", objectives_text(list));
    for (std::size_t k = 0; whole && k < list.size(); ++k) {
        rows += summary_row("no. " + std::to_string(k + 1),
                            json_text(list[k].objective) + ": " + joined(result.values(list[k])));
    }
    return rows;
}

std::string recovered_rows(const Result& result) {
    if (!result.recovered) return "";
    const Recovered& recovered = *result.recovered;
    std::string found = counted(recovered.model().rows.size(), "row");
    for (const auto& [count, what] : {std::pair(recovered.slack_bits(), "slack bit"),
                                      std::pair(recovered.product_bits(), "product bit"),
                                      std::pair(recovered.integers(), "integer")}) {
        if (count > 0) found += ", " + counted(count, what);
    }
    const std::size_t broken = recovered.broken_rows(result.best().solution.bits);
    if (broken == 0)
        return summary_row("recovered",
                           found + (recovered.model().rows.empty() ? "" : "; every row holds"));
    const std::size_t products = recovered.broken_products(result.best().solution.bits);
    std::string what = broken > products ? counted(broken - products, "row") : "";
    if (products > 0) what += (what.empty() ? "" : " and ") + counted(products, "product bit");
    return summary_row("recovered", found) +
           summary_row("", "the answer breaks " + what +
                               ": a penalty may be too weak, or the rows cannot all hold");
}

std::string detail_rows(const Record& details) {
    std::string rows;
    for (const auto& [name, field] : details) {
        if (const auto* text = std::get_if<std::string>(&field)) {
            rows += summary_row(name, *text);
        } else if (name == "raw_feasible") {
            rows += summary_row("raw answer", field == Field(true) ? "feasible" : "infeasible");
        } else if (const auto* flag = std::get_if<bool>(&field)) {
            rows += summary_row(name, *flag ? "yes" : "no");
        }
    }
    return rows;
}

/// The first so many values that are not zero, each with its name.
std::string named_rows(const Result& result) {
    constexpr std::size_t width = 88;
    const Values values = result.values();
    std::vector<std::string> lines{""};
    std::size_t count = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (values[i] == 0 || ++count > longest_solution_shown) continue;
        const std::string item =
            one_line(plain_text(result.problem.labels()[i])) + " = " + json_text(values[i]);
        if (count > 1 && lines.back().size() + 2 + item.size() > width) lines.emplace_back();
        lines.back().append(lines.back().empty() ? "" : ", ").append(item);
    }
    if (count == 0) lines = {"none"};
    if (count > longest_solution_shown) {
        lines.push_back("and " + std::to_string(count - longest_solution_shown) + " more");
    }
    std::string rows;
    for (const std::string& line : lines) rows += summary_row(rows.empty() ? "non-zero" : "", line);
    return rows;
}

std::string solution_rows(const Options& options, const Result& result, bool whole) {
    const Problem& problem = result.problem;
    const bool named = !whole && problem.rules().names_values();
    const std::string names = named ? named_rows(result) : "";
    if (!whole && problem.size() > longest_solution_shown) {
        const std::string& output = options.output;
        return names + summary_row("solution",
                                   counted(problem.size(), "value") +
                                       (output.empty() ? "; get them with --output FILE or --json"
                                                       : ", in " + output));
    }
    const std::string labels =
        named || problem.labels().empty() ? names : summary_row("labels", joined(problem.labels()));
    return labels + summary_row("solution", joined(result.values()));
}

}  // namespace

std::string what_it_breaks(const Problem& problem, const Solution& solution) {
    std::vector<Violation> hard = problem.violations(solution);
    std::erase_if(hard, [](const Violation& violation) { return !violation.hard; });
    std::string text = "breaks " + counted(hard.size(), "constraint");
    const char* separator = ": ";
    for (const std::string& clause : worst_violations(problem, hard)) {
        text.append(separator).append(clause);
        separator = "; ";
    }
    return text;
}

std::string summary_text(const Options& options, const Result& result, bool whole) {
    std::string text = objective_rows(result) + summary_row("stopped", stop_text(result));
    text += summary_row("method", std::string(name_of(options.run.method)) + ", seed " +
                                      std::to_string(options.run.seed));
    if (result.sampler) text += sampler_rows(*result.sampler) + credit_rows(result);
    return text + recovered_rows(result) + detail_rows(result.snapshot.details) +
           solution_rows(options, result, whole) + listed_rows(options, result, whole);
}

}  // namespace qals
