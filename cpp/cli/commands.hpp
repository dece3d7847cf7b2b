// What the program can be asked to do, and the parts that its commands share.

#pragma once

#include <algorithm>
#include <span>

#include "cli/messages.hpp"
#include "run/json_object.hpp"
#include "run/solve.hpp"

namespace qals {

// Each command returns the exit status.

/// Loads the problem, runs the method and writes the result.
int solve_command(const Options& options, Settings settings);
/// Scores a solution on a problem.
int evaluate_command(const Options& options);
/// Writes any problem as a qbsolv file, as dimod's JSON or as LP.
int convert_command(const Options& options);
/// Times the pipe protocol beside the paper's text protocol and a raw copy.
int bench_pipe_command(const Options& options);
/// The paper's Algorithm 7: random numbers from a sampler that is given no weights.
int random_command(const Options& options);

struct SubcommandTraits {
    std::string_view name;
    int (*run)(const Options&);
    std::string_view usage;  ///< like `example`, it follows the name in --help
    std::string_view example;
};

/// In the order of `Subcommand`.
inline constexpr std::array<SubcommandTraits, 4> subcommand_table{{
    {"evaluate", evaluate_command, "FILE --solution FILE",
     "berlin52.tsp --solution berlin52.opt.tour"},
    {"convert", convert_command, "FILE --output FILE", "graph.txt --output graph.qubo"},
    {"bench-pipe", bench_pipe_command, "--n N", "--n 5000"},
    {"random", random_command, "--bits K --count N", "--bits 16 --count 5"},
}};

constexpr const SubcommandTraits& traits_of(Subcommand subcommand) {
    return subcommand_table.at(static_cast<std::size_t>(subcommand));
}

inline std::optional<Subcommand> subcommand_of(std::span<const std::string> arguments) {
    for (std::size_t k = 0; k < subcommand_table.size() && !arguments.empty(); ++k) {
        if (arguments.front() == subcommand_table.at(k).name) return Subcommand(k);
    }
    return std::nullopt;
}

/// What --help, --version or --list-options asks for, whatever else is on the line.
std::optional<std::string> requested_text(std::span<const std::string> arguments);

/// Reads or generates the problem that the command line names, and says how in a note.
LoadedProblem load_problem(const Options& options);

/// The result for a person to read: a few lines, or more with --verbose. If it is `whole` it is
/// verbose too, and has every value.
std::string summary_text(const Options& options, const Result& result, bool whole);
/// "12083.2 (gap 3.95%)", for a verdict that has a bound.
std::string bound_text(const Verdict& verdict, Sense sense);

/// For an infeasible solution: "breaks 2 constraints: there is no road from A to B; ...".
std::string what_it_breaks(const Problem& problem, const Solution& solution);

// What --json prints. docs/cli.md lists the fields.
std::string result_json(const Options& options, const Result& result);
std::string evaluation_json(const Problem& problem, const Solution& solution, const Score& score);
/// What every command tells of its sampler.
JsonObject sampler_json(const SamplerUsage& usage);

}  // namespace qals
