#include <algorithm>
#include <sstream>

#include "cli/commands.hpp"
#include "run/build_info.hpp"

namespace qals {
namespace {

constexpr std::string_view solving_usage =
    R"(qals: Quantum Annealing Learning Search, for QUBOs, constrained models, tours and more

Usage:
  qals FILE [options]                    solve a file, or - for standard input
  qals --problem KIND --n N [options]    solve a generated problem
  qals evaluate FILE --solution FILE     score a solution
  qals convert FILE --output FILE        write a problem as .qubo, dimod JSON or .lp
  qals random --bits K --count N         draw random numbers from the sampler
  qals bench-pipe --n N                  time the pipes to the sampler
  qals study PLAN                        run a grid of problems, methods and seeds
  qals report RESULT --output FILE       draw a result or a study as an HTML page
  qals [COMMAND] --help | --version

Examples:
  qals --problem npp --n 500 --range 1000
  qals graph.txt --time-limit 5 --output result.json
  qals model.qubo --maximize --method classical --seed 1 --json
  qals --problem tsp --n 10 --method paper --trace trace.jsonl
  qals cities.tsp --time-limit 3600 --checkpoint run.ckpt
)";

constexpr std::string_view exit_statuses = R"(
Exit status: 0 an answer; 1 a fault in qals; 2 bad usage or input; 3 the sampler failed;
4 no feasible answer was found; 5 the objective is unbounded; 130 or 143 interrupted. From 3
on, the best answer so far is still written.
)";

std::string help_entry(const Option& option) {
    constexpr std::size_t indent = 28;
    constexpr std::size_t width = 100;
    std::string entry =
        option.letter != 0 ? std::string{' ', ' ', '-', option.letter, ','} : "     ";
    entry.append(" --").append(option.name).append(" ").append(option.value);
    entry.resize(std::max(entry.size(), indent), ' ');

    std::string help(option.help);
    if (!option.binding.choices.empty()) help += ": " + option.binding.choices;
    const std::string fallback = option.binding.show();
    if (!fallback.empty() && help.find("(default") == std::string::npos) {
        help += " (default: " + fallback + ")";
    }
    std::istringstream words(help);
    std::size_t column = entry.size();
    for (std::string word; words >> word; column += 1 + word.size()) {
        if (column + 1 + word.size() > width) {
            entry += '\n' + std::string(indent, ' ');
            column = indent;
        }
        entry += ' ' + word;
    }
    return entry + '\n';
}

/// Usage, options and examples, for a subcommand or else for solving.
std::string help_text(const std::vector<Option>& table, std::optional<Subcommand> subcommand) {
    const Tasks shown = subcommand ? task(*subcommand) : all_methods;
    std::ostringstream text;
    if (subcommand) {
        const SubcommandTraits& command = traits_of(*subcommand);
        text << "Usage: qals " << command.name << ' ' << command.usage << " [options]\n\n"
             << "Example:\n  qals " << command.name << ' ' << command.example << '\n';
    } else {
        text << solving_usage;
    }
    for (std::string_view group; const Option& option : table) {
        if (option.help.empty() || (option.used_by & shown) == 0) continue;
        if (std::exchange(group, option.group) != option.group) text << '\n' << group << ":\n";
        text << help_entry(option);
    }
    return text.str().append(subcommand ? "" : exit_statuses);
}

}  // namespace

std::optional<std::string> requested_text(std::span<const std::string> arguments) {
    const auto has = [&](std::string_view flag) { return std::ranges::count(arguments, flag) > 0; };
    Options defaults;
    const std::vector<Option> table = option_table(defaults);
    if (has("--help") || has("-h")) return help_text(table, subcommand_of(arguments));
    if (has("--version")) return std::string("qals ") + build_info::version + '\n';
    if (!has("--list-options")) return std::nullopt;

    // For programs: a line per option of a solving run, with a tab before its placeholder.
    std::string text;
    for (const Option& option : table) {
        if ((option.used_by & all_methods) == 0) continue;
        text.append(option.name).append("\t").append(option.value).append("\n");
    }
    return text;
}

}  // namespace qals
