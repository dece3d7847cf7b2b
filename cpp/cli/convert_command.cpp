#include "cli/convert_command.hpp"

#include <algorithm>
#include <cmath>

#include "cli/failure.hpp"
#include "cli/files.hpp"
#include "cli/load.hpp"
#include "io/formats/entries.hpp"
#include "io/text/strings.hpp"
#include "io/write_problem.hpp"
#include "model/encoding.hpp"
#include "model/error.hpp"

namespace qals {
namespace {

/// The extension of the output's name decides. A name with none, or no name, gets a .qubo.
bool converts_to_json(const std::string& output) {
    const std::string name = io::lowered(output.substr(output.rfind('/') + 1));
    if (name.ends_with(".json")) return true;
    if (name.ends_with(".qubo") || !io::contains(name, ".")) return false;
    throw InputError(output + ": qals convert writes .qubo or .json. End the name in one of them");
}

/// Any other kind as a QUBO, with a note on what its bits mean.
Problem encoded_problem(const Options& options, const Problem& problem) {
    const std::unique_ptr<Encoding> encoding = problem.rules().encoding(options.run.penalty);
    Quadratic model = encoding->written_out();
    note(options, encoding->legend());
    const auto is_huge = [](double weight) { return std::abs(weight) > 0x1p53; };
    if (is_huge(model.offset) || std::ranges::any_of(model.linear, is_huge) ||
        std::ranges::any_of(model.terms, is_huge, &Term::weight)) {
        note(options, "weights beyond 2^53 are rounded to doubles, so energies are not exact");
    }
    std::vector<Label> labels = io::numbered_labels({0, model.size()});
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
    const bool json = converts_to_json(options.output);
    if (!options.output.empty() && same_file(options.file, options.output)) {
        throw InputError("--output would overwrite " + options.file + ". Name another file");
    }
    const Problem problem = load_problem(options).problem;
    if (problem.traits().as_qubo == AsQubo::already) {
        write_converted(options, problem, json);
    } else {
        write_converted(options, encoded_problem(options, problem), json);
    }
    return exit_status::answer;
}

}  // namespace qals
