#include "cli/convert_command.hpp"

#include <algorithm>
#include <cmath>

#include "cli/failure.hpp"
#include "cli/files.hpp"
#include "cli/load.hpp"

#include "base/error.hpp"
#include "base/words.hpp"
#include "io/formats/entries.hpp"
#include "io/text/strings.hpp"
#include "io/write_problem.hpp"
#include "model/encoding.hpp"
#include "recover/recovered.hpp"

namespace qals {
namespace {

enum class Written : std::uint8_t { qubo, json, lp };

/// The extension of the output's name decides. A name with none, or no name, gets a .qubo.
Written format_of(const std::string& output) {
    const std::string name = io::lowered(output.substr(output.rfind('/') + 1));
    if (name.ends_with(".json")) return Written::json;
    if (name.ends_with(".lp")) return Written::lp;
    if (name.ends_with(".qubo") || !io::contains(name, ".")) return Written::qubo;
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

int convert_command(const Options& options) {
    const Written format = format_of(options.output);
    const bool json = format == Written::json;

    const Problem problem = load_problem(options).problem;
    if (format == Written::lp) {
        write_lp(options,
                 problem.rules().qubo() != nullptr ? recovered_problem(options, problem) : problem);
    } else if (problem.traits().as_qubo == AsQubo::already) {
        write_converted(options, problem, json);
    } else {
        write_converted(options, encoded_problem(options, problem), json);
    }
    return exit_status::answer;
}

}  // namespace qals
