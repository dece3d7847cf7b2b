// Loading a problem, and the two commands that do not go on to solve it.

#include <cmath>

#include "base/words.hpp"
#include "cli/commands.hpp"
#include "io/answer_file.hpp"
#include "io/formats/entries.hpp"
#include "io/generate.hpp"
#include "io/meaning.hpp"
#include "io/read_solution.hpp"
#include "io/text/strings.hpp"
#include "io/write_problem.hpp"
#include "model/encoding.hpp"

namespace qals {
namespace {

LoadedProblem generate_from(const Options& options) {
    if (!options.read.kind || !options.n) {
        throw InputError("give a FILE, or --problem KIND --n N to generate one. See qals --help");
    }
    LoadedProblem made =
        generate_problem(*options.read.kind, *options.n, options.range,
                         options.instance_seed.value_or(options.run.seed), options.read.sense);
    if (options.read.sense && options.read.sense != made.problem.sense()) {
        throw InputError("a generated " + std::string(name_of(made.problem.kind())) +
                         " problem has a fixed sense: leave out --maximize and --minimize");
    }
    if (const std::string flag = io::flag_for_ends(options.read); !flag.empty()) {
        const Tsp* tsp = made.problem.as<Tsp>();
        if (tsp == nullptr) throw InputError(flag + " is for a tsp problem. Leave it out");
        const std::string round_trip = made.problem.rules().description();
        made.problem =
            Problem(Tsp{tsp->distance, {}, io::tour_ends(options.read, tsp->size(), {})});
        if (const std::size_t at = made.how_read.find(round_trip); at != std::string::npos) {
            made.how_read.replace(at, round_trip.size(), made.problem.rules().description());
        }
    }
    if (!options.save_instance.empty()) {
        write_output(options.save_instance, instance_text(made.problem));
    }
    return made;
}

/// The extension of the output's name decides. A name with none, or no name, gets a .qubo.
std::string_view extension_of(const std::string& output) {
    const std::string name = io::lowered(output.substr(output.rfind('/') + 1));
    for (const std::string_view extension : {".qubo", ".json", ".lp"}) {
        if (name.ends_with(extension) || !io::contains(name, ".")) return extension;
    }
    throw InputError(output +
                     ": qals convert writes .qubo or .json, or .lp for a model with rows. End the "
                     "name in one of them");
}

/// A QUBO's recovered model, with each variable named after its lightest bit.
Problem recovered_problem(const Options& options, const Problem& problem) {
    const std::optional<Recovered> recovered = Recovered::of(problem.qubo());
    if (!recovered) {
        throw InputError(
            options.output +
            ": no constraints were found inside this QUBO. End the name in .qubo or .json");
    }
    if (recovered->is_parity()) {
        throw InputError(options.output +
                         ": this QUBO hides products of three or more spins, which an LP file "
                         "cannot hold. End the name in .qubo or .json");
    }
    Constrained model = recovered->quadratic_model();
    Labels labels;
    for (const recover::Ladder& variable : recovered->variables()) {
        labels.push_back(problem.labels()[variable.bits.front().index]);
    }
    for (std::size_t r = 0; r < model.rows.size(); ++r) {
        model.rows[r].name =
            (r < recovered->model().rows.size() ? "row" : "product") + std::to_string(r + 1);
    }
    if (problem.sense() == Sense::max) model.objective.negate();
    note(options, "recovered " + counted(recovered->model().rows.size(), "row") + " and " +
                      counted(recovered->product_bits(), "product bit") +
                      ". Where they hold, the objective is the QUBO's. Slack bits are left out, an "
                      "integer has the name of its lightest bit, and 0 stands for a spin's -1");
    return Problem(std::move(model), problem.sense(), std::move(labels));
}

void write_lp(const Options& options, const Problem& problem) {
    const std::optional<std::string> text = lp_text(problem);
    if (!text) {
        throw InputError(options.output +
                         ": .lp is for a model with rows that has no soft row, no spin and no "
                         "degree above two. End the name in .qubo or .json");
    }
    if (options.run.penalty) {
        throw InputError("--penalty has no effect on an .lp file, which keeps the rows");
    }
    write_output(options.output, *text);
}

/// Any other kind as a QUBO, with a note on what its bits mean.
Problem encoded_problem(const Options& options, const Problem& problem) {
    const std::unique_ptr<Encoding> encoding = problem.rules().encoding(options.run.penalty);
    Quadratic model = encoding->written_out();
    note(options, encoding->legend());
    if (const std::string caveat = encoding->caveat(); !caveat.empty()) note(options, caveat);
    const auto is_huge = [](double weight) { return std::abs(weight) > 0x1p53; };
    if (is_huge(model.offset) || std::ranges::any_of(model.linear, is_huge) ||
        std::ranges::any_of(model.terms, is_huge, &Term::weight)) {
        note(options, "weights beyond 2^53 are rounded to doubles, so energies are not exact");
    }
    Labels labels = encoding->labels();
    if (labels.empty()) labels = io::numbered_labels({0, model.size()});
    return Problem(std::move(model), Sense::min, std::move(labels));
}

void write_converted(const Options& options, const Problem& problem, bool json) {
    const std::string text = json ? dimod_json_text(problem) : qbsolv_text(problem);
    write_output(options.output, text);
    if (problem.sense() == Sense::max) {
        note(options,
             json ? "the file is to be maximised, but dimod's samplers minimise: negate it for them"
                  : "the file is to be maximised: qals knows that from a comment, and qbsolv needs "
                    "-m");
    }
    if (json) return;
    for (const std::string& caveat : qbsolv_caveats(problem, text)) note(options, caveat);
}

}  // namespace

LoadedProblem load_problem(const Options& options) {
    LoadedProblem loaded =
        options.file.empty() ? generate_from(options) : read_problem(options.file, options.read);
    if (options.run.penalty && loaded.problem.traits().as_qubo != AsQubo::penalised) {
        std::string kinds;
        for (const KindTraits& kind : kind_table) {
            if (kind.as_qubo != AsQubo::penalised) continue;
            kinds.append(kinds.empty() ? "" : " and ").append(kind.name);
        }
        throw InputError("--penalty has no effect on a " +
                         std::string(name_of(loaded.problem.kind())) + " problem. It is for " +
                         kinds);
    }
    note(options, loaded.how_read);
    // Even with --quiet: a script is where a misread file would otherwise go unnoticed.
    for (const std::string& warning : loaded.warnings) say(MessageKind::warning, warning);
    return loaded;
}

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
    const std::optional<AnswerFormat> format = answer_format_of(options.output);
    if (format) write_output(options.output, answer_text(*format, loaded.problem, {&solution, 1}));
    write_output(format ? "" : options.output,
                 options.json ? evaluation_json(loaded.problem, solution, score)
                              : score.objective.to_string() + "\n");
    if (score.feasible()) return exit_status::answer;
    report_error("the solution is infeasible. It " + what_it_breaks(loaded.problem, solution));
    return exit_status::infeasible;
}

int convert_command(const Options& options) {
    const std::string_view format = extension_of(options.output);
    const Problem problem = load_problem(options).problem;
    if (format == ".lp") {
        write_lp(options,
                 problem.rules().qubo() != nullptr ? recovered_problem(options, problem) : problem);
    } else if (const auto* model = problem.as<Constrained>();
               model != nullptr && !model->is_enumerable()) {
        const auto found = std::ranges::find_if_not(model->domains, &Domain::is_enumerable);
        const std::string end = found->upper > largest_value ? "upper" : "lower";
        throw InputError("a QUBO needs bounded integers, but the variable '" +
                         plain_text(label_at(problem.labels(), found - model->domains.begin())) +
                         (found->real ? "' is real" : "' has no " + end + " bound within 2^52") +
                         ". End --output in .lp, which holds the model as it is.");
    } else {
        const bool is_qubo = problem.traits().as_qubo == AsQubo::already;
        write_converted(options, is_qubo ? problem : encoded_problem(options, problem),
                        format == ".json");
    }
    return exit_status::answer;
}

}  // namespace qals
