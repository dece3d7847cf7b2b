// The result for a person: the objective, the bound, why the run stopped, and the answer by name.
// How the answer was found is for --verbose.

#include <algorithm>
#include <cmath>
#include <sstream>

#include "base/words.hpp"
#include "cli/commands.hpp"

namespace qals {
namespace {

constexpr std::size_t brief_lines = 8;
constexpr std::size_t verbose_lines_of_a_list = 16;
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

/// As many of `count` items as fit on so many `lines`, and then how many are left out.
std::string list_rows(std::string_view name, std::size_t count,
                      const std::function<std::string(std::size_t)>& item, std::size_t lines,
                      const std::string& where_the_rest_is, const std::string& separator = ", ") {
    constexpr std::size_t width = 88;
    std::string rows;
    std::string line;
    for (std::size_t k = 0; k < count; ++k) {
        const std::string next = one_line(item(k));
        const std::string rest =
            separator + "and " + std::to_string(count - k) + " more" + where_the_rest_is;
        const bool needs_room = lines == 1 && k + 1 < count;
        if (k > 0 &&
            line.size() + separator.size() + next.size() + (needs_room ? rest.size() : 0) > width) {
            if (--lines == 0) return rows + summary_row(name, line + rest);
            rows +=
                summary_row(std::exchange(name, ""), std::exchange(line, "") + separator.front());
        }
        line.append(line.empty() ? "" : separator).append(next);
    }
    return rows + summary_row(name, count == 0 ? "none" : line);
}

/// To six digits, since a sum has rounding in its last ones.
std::string short_text(double number) {
    if (std::floor(number) == number) return json_text(number);
    return (std::ostringstream() << number).str();
}

/// Rounded up, or if `side` is -1 down, to so many digits. It keeps all those before the point.
std::string rounded_text(double number, int digits, double side) {
    const double decimals = digits - 1 - std::floor(std::log10(std::abs(number)));
    const double scale = std::pow(10.0, std::clamp(decimals, 0.0, 22.0));  // all exact in doubles
    const double rounded = side * std::ceil(side * number * scale) / scale;
    return json_text(side * (rounded - number) >= 0 ? rounded : number);
}

std::string verdict_on(const Result& result) {
    const Verdict& verdict = result.snapshot;
    const std::string how = verdict.proof == Proof::numerical ? ", by a numerical proof" : "";
    if (verdict.proven_infeasible) return "infeasible, as is every answer" + how;
    if (!result.feasible()) return "infeasible";
    if (verdict.proven_unbounded) return "unbounded: other answers are better without limit";
    if (!verdict.proven_optimal) return "not proven optimal";
    const std::string why = result.problem.rules().plain_proof(result.objective());
    return "optimal" + (why.empty() ? how : ' ' + why);
}

std::string objective_rows(const Result& result, bool verbose) {
    const Rules& rules = result.problem.rules();
    std::string rows = summary_row(result.problem.traits().objective,
                                   json_text(result.objective()) + " (" + verdict_on(result) + ")");
    if (result.bound() && !result.proven_optimal())
        rows += summary_row("bound", bound_text(result.snapshot, result.problem.sense()));
    if (const std::vector<std::string>& conflict = result.conflict(); !conflict.empty()) {
        const auto row = [&](std::size_t k) {
            if (conflict.size() == 1) return conflict[k] + " cannot hold";
            return (k == 0 ? "these cannot all hold: " : "") + conflict[k];
        };
        rows += list_rows("conflict", conflict.size(), row, verbose ? verbose_lines_of_a_list : 2,
                          ", which --json lists");
    }
    if (const std::vector<Violation> broken = result.violations(); !broken.empty()) {
        const auto clause = [&](std::size_t k) { return rules.explain(broken[k]); };
        rows += list_rows("violations", broken.size(), clause,
                          verbose ? verbose_lines_of_a_list : 1, ", which --json lists", "; ");
    }
    for (const auto& [name, figure] : rules.solution_figures(result.best().solution)) {
        if (const auto* numbers = std::get_if<std::vector<Value>>(&figure))
            rows += summary_row(name, joined(*numbers, " and "));
    }
    return rows;
}

std::string stop_text(const Result& result, bool verbose) {
    constexpr std::array<std::string_view, 11> reasons{"at a proven optimum",
                                                       "at the target",
                                                       "converged",
                                                       "at the last iteration",
                                                       "at the time limit",
                                                       "at the QPU budget",
                                                       "interrupted",
                                                       "the sampler failed",
                                                       "at a proof that no answer is feasible",
                                                       "at the gap",
                                                       "at a proof that there is no optimum"};
    const Snapshot& snapshot = result.snapshot;
    return std::string(reasons.at(static_cast<std::size_t>(result.reason))) + ", after " +
           (verbose ? counted(snapshot.iterations, "iteration") + " and " : "") +
           seconds_text(snapshot.elapsed.total) + " (best at " +
           seconds_text(snapshot.best->found.total) + ")";
}

std::string sampler_name(const SamplerUsage& usage) {
    return usage.name + (usage.name == "neal" ? " (simulated annealing)" : "");
}

std::string sampler_line(const SamplerUsage& usage, const Best& best) {
    const double gain = (best.credit ? best.credit->gains : best.gains).sampler;
    return summary_row("sampler", sampler_name(usage) + " gained " + short_text(gain) +
                                      (best.credit ? " beside the engine" : " from the start") +
                                      ", in " + counted(usage.calls, "call"));
}

std::string sampler_rows(const SamplerUsage& usage) {
    std::string text = sampler_name(usage);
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

std::string credit_rows(const Result& result) {
    const Best& best = result.best();
    const Gains& gains = best.credit ? best.credit->gains : best.gains;
    std::string parts = "sampler " + short_text(gains.sampler);
    if (gains.perturbation > 0) parts += ", perturbation " + short_text(gains.perturbation);
    parts += ", polish " + short_text(gains.polish);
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
    constexpr std::size_t width = 24;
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
    text += ": " + objectives_text(list);
    if (options.output.empty()) text += "; get them with --output FILE or --json";
    std::string rows = summary_row("solutions", text);
    for (std::size_t k = 0; whole && k < list.size(); ++k) {
        rows += summary_row("no. " + std::to_string(k + 1),
                            json_text(list[k].objective) + ": " + joined(result.values(list[k])));
    }
    return rows;
}

/// Rows that all hold are news only for --verbose.
std::string recovered_rows(const Result& result, bool verbose) {
    if (!result.recovered) return "";
    const Recovered& recovered = *result.recovered;
    std::string found = counted(recovered.model().rows.size(), "row");
    for (const auto& [count, what] : {std::pair(recovered.slack_bits(), "slack bit"),
                                      std::pair(recovered.product_bits(), "product bit"),
                                      std::pair(recovered.integers(), "integer")}) {
        if (count > 0) found += ", " + counted(count, what);
    }
    const std::size_t broken = recovered.broken_rows(result.best().solution.bits);
    if (broken == 0 && !verbose) return "";
    if (broken == 0)
        return summary_row("recovered",
                           found + (recovered.model().rows.empty() ? "" : "; every row holds"));
    const std::size_t products = recovered.broken_products(result.best().solution.bits);
    std::string what = broken > products ? counted(broken - products, "row") : "";
    if (products > 0) what += (what.empty() ? "" : " and ") + counted(products, "product bit");
    return summary_row("recovered", found + "; the answer breaks " + what +
                                        ": a penalty may be too weak, or the rows cannot all hold");
}

std::string detail_rows(const Record& details, bool verbose) {
    std::string rows;
    for (const auto& [name, field] : details) {
        if (const auto* text = std::get_if<std::string>(&field)) {
            if (verbose) rows += summary_row(name, *text);
        } else if (name == "raw_feasible") {
            rows += summary_row("raw answer", field == Field(true) ? "feasible" : "infeasible");
        } else if (const auto* flag = std::get_if<bool>(&field)) {
            rows += summary_row(name, *flag ? "yes" : "no");
        }
    }
    return rows;
}

/// Whether the labels say more than the order of the values does.
bool are_names(const Labels& labels) {
    const auto is_irregular = [](const Label& one, const Label& next) {
        const auto* number = std::get_if<std::int64_t>(&one);
        return number == nullptr || next != Label(*number + 1);
    };
    return !labels.empty() && ((labels[0] != Label(0) && labels[0] != Label(1)) ||
                               std::ranges::adjacent_find(labels, is_irregular) != labels.end());
}

/// The cities in order, or the values that are not zero, by name. Without names, just the values.
std::string answer_rows(const Options& options, const Result& result, std::size_t lines,
                        bool whole) {
    const Problem& problem = result.problem;
    const Labels& labels = problem.labels();
    const Values values = result.values();
    const std::string where = options.output.empty() ? "; get them with --output FILE or --json"
                                                     : ", in " + options.output;
    std::string rows;
    if (problem.rules().is_route() && !labels.empty()) {
        const auto city = [&](std::size_t k) {
            const std::string name = plain_text(labels[static_cast<std::size_t>(values[k]) - 1]);
            return name.find(", ") == std::string::npos ? name : json_text(name);
        };
        rows = list_rows("tour", values.size(), city, lines, where);
    } else if (problem.rules().names_values() || are_names(labels)) {
        Indices set;
        for (Variable i = 0; i < values.size(); ++i) {
            if (values[i] != 0) set.push_back(i);
        }
        const auto named = [&](std::size_t k) {
            return plain_text(labels[set[k]]) + " = " + json_text(values[set[k]]);
        };
        rows = list_rows("non-zero", set.size(), named, lines, where);
    }
    if (whole && !labels.empty()) rows += summary_row("labels", joined(labels));
    if (whole || (values.size() <= longest_solution_shown && (rows.empty() || options.verbose)))
        return rows + summary_row("solution", joined(values));
    const auto value = [&](std::size_t k) { return json_text(values[k]); };
    return rows.empty() ? list_rows("solution", values.size(), value, 1, where, " ") : rows;
}

}  // namespace

std::string what_it_breaks(const Problem& problem, const Solution& solution) {
    std::vector<Violation> hard = problem.violations(solution);
    std::erase_if(hard, [](const Violation& violation) { return !violation.hard; });
    std::string text = "breaks " + counted(hard.size(), "constraint");
    const std::size_t named = std::min<std::size_t>(hard.size(), 3);
    for (std::size_t k = 0; k < named; ++k)
        text.append(k == 0 ? ": " : "; ").append(one_line(problem.rules().explain(hard[k])));
    if (named < hard.size())
        text += "; and " + std::to_string(hard.size() - named) + " more, which --json lists";
    return text;
}

std::string bound_text(const Verdict& verdict, Sense sense) {
    const Value& bound = verdict.bound.value();
    const std::string text = bound.has_every_digit() || verdict.proven_optimal
                                 ? json_text(bound)
                                 : rounded_text(bound.to_double(), 7, -sign_of(sense));
    std::string remarks = verdict.gap ? "gap " + rounded_text(100 * *verdict.gap, 3, 1) + "%" : "";
    if (verdict.proof == Proof::numerical) remarks += remarks.empty() ? "numerical" : ", numerical";
    return remarks.empty() ? text : text + " (" + remarks + ")";
}

std::string summary_text(const Options& options, const Result& result, bool whole) {
    const bool verbose = whole || options.verbose;
    std::string text =
        objective_rows(result, verbose) + summary_row("stopped", stop_text(result, verbose));
    text += summary_row("method", std::string(name_of(options.run.method)) + ", seed " +
                                      std::to_string(options.run.seed));
    // Whoever pays for a sampler, or leaves the search to it, wants to know what it did.
    if (result.sampler && (verbose || result.was_billed() || !options.run.guided.polish)) {
        text += sampler_rows(*result.sampler) + credit_rows(result);
    } else if (result.sampler) {
        text += sampler_line(*result.sampler, result.best());
    }
    text += recovered_rows(result, verbose) + detail_rows(result.snapshot.details, verbose);
    const std::string listed = listed_rows(options, result, whole);
    const auto used = static_cast<std::size_t>(std::ranges::count(text + listed, '\n'));
    const std::size_t room = brief_lines - std::min(used, brief_lines - 1);
    return text + answer_rows(options, result, verbose ? verbose_lines_of_a_list : room, whole) +
           listed;
}

}  // namespace qals
