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

/// A partition, a tour or an assignment as a QUBO, with a note on what its bits mean.
Problem encoded_problem(const Options& options, const Problem& problem) {
    Quadratic model = encode(problem, options.penalty);
    const std::string n = std::to_string(problem.size());
    if (problem.kind() == Kind::npp) {
        note(options, "bit i is the set of number i; difference^2 = total^2 + 4 x energy");
    } else {
        const bool tour = problem.kind() == Kind::tsp;
        note(options, "bit " + n + " r + c says that " +
                          (tour ? "stop r is city c" : "facility r is at place c") +
                          ", counting from 0; a permutation's energy is its " +
                          (tour ? "length" : "cost"));
    }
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
    if (!json && problem.as<Quadratic>()->form == Quadratic::Form::spin) {
        note(options, "a .qubo has no spins, so 0 stands for -1. A .json would keep them");
    }
    if (!json && io::contains(std::string_view(text).substr(0, 64), "c qals offset")) {
        note(options,
             "the offset is in a comment, which other programs leave out of their energies");
    }
}

}  // namespace

int convert_command(const Options& options) {
    const bool json = converts_to_json(options.output);
    if (!options.output.empty() && same_file(options.file, options.output)) {
        throw InputError("--output would overwrite " + options.file + ". Name another file");
    }
    const Problem problem = load_problem(options).problem;
    if (problem.as<Quadratic>() != nullptr) {
        write_converted(options, problem, json);
    } else {
        write_converted(options, encoded_problem(options, problem), json);
    }
    return exit_status::answer;
}

}  // namespace qals
