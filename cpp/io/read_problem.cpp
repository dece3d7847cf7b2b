// From a reading to a problem: what the flags make of it, and the checks that all formats share.
#include "io/read_problem.hpp"

#include <cmath>
#include <new>

#include "base/error.hpp"
#include "io/constrained/models.hpp"
#include "io/input_file.hpp"
#include "io/limits.hpp"
#include "io/meaning.hpp"

namespace qals {
namespace io {
namespace {

double total_magnitude(const std::vector<double>& weights) {
    double total = 0;
    for (const double weight : weights) total += std::abs(weight);
    return total;
}

/// A bound on any objective. It is NaN or infinite if a weight is.
double objective_bound(const Problem& problem) {
    if (const auto* tsp = problem.as<Tsp>()) {
        double total = 0;
        if (const Coordinates* cities = tsp->distance.coordinates()) {
            total = static_cast<double>(tsp->size()) * cities->diameter();
        } else {
            for (const double d : tsp->distance.cells())
                total += d == Tsp::no_road ? 0 : std::abs(d);
        }
        for (const auto& [x, y] : tsp->points) total += std::abs(x) + std::abs(y);
        return total;
    }
    if (const auto* qap = problem.as<Qap>()) {
        return (1 + total_magnitude(qap->flow.cells())) *
               (1 + total_magnitude(qap->distance.cells()));
    }
    const auto* model = problem.as<Quadratic>();
    if (model == nullptr) return 0;
    double total = std::abs(model->offset) + total_magnitude(model->linear);
    for (const Term& term : model->terms) total += std::abs(term.weight);
    return total;
}

void check_problem(const std::string& name, const Problem& problem, const ParsedProblem& reading,
                   const ReadSettings& settings) {
    const std::string found = name + ": the input (" + reading.format + ") holds a " +
                              std::string(name_of(problem.kind())) + " problem";
    const bool is_model = problem.kind() == Kind::constrained;
    if (settings.kind && settings.kind != problem.kind() && !(is_model && settings.spin)) {
        throw InputError(found + ", not " + std::string(name_of(*settings.kind)) +
                         ". Leave out --problem, or check --format.");
    }
    if (problem.sense() == Sense::max &&
        (problem.kind() == Kind::npp || problem.kind() == Kind::tsp)) {
        throw InputError(found + ", which can only be minimised. Leave out --maximize.");
    }
    if (!settings.instance_name.empty() && !reading.picked_instance) {
        throw InputError(name + ": nothing in this file has a name, so there is no " +
                         shown(settings.instance_name) +
                         ". Give --instance a whole number, or leave it out.");
    }
    if (settings.instance.value_or(1) != 1 && !reading.picked_instance) {
        throw InputError(found +
                         " and no other. Leave out --instance, which is for OR-Library files, "
                         "archives and workbooks.");
    }
    check_magnitude(name, objective_bound(problem));
}

/// The flag that was given and is only for a tour, or "".
std::string flag_for_tours(const ReadSettings& settings) {
    return settings.no_road ? "--no-road" : flag_for_ends(settings);
}

/// Spins make a table a QUBO, and roads or ends make it a tour.
ReadSettings with_implied_kind(const std::string& name, ReadSettings settings) {
    const auto imply = [&](Kind kind, const std::string& flag) {
        if (settings.kind.value_or(kind) != kind) {
            throw InputError(name + ": " + flag + " is for a " + std::string(name_of(kind)) +
                             " problem, not for " + std::string(name_of(*settings.kind)) +
                             ". Leave it out.");
        }
        settings.kind = kind;
    };
    if (settings.spin && settings.kind != Kind::constrained) imply(Kind::qubo, "--spin");
    if (settings.format == "roads") imply(Kind::tsp, "--format roads");
    if (const std::string flag = flag_for_tours(settings); !flag.empty()) imply(Kind::tsp, flag);
    return settings;
}

/// Graphs and tables of distances have nothing on their diagonals, or a few loops, or one large
/// filler. Says what is odd about such a table as a QUBO, or nothing.
std::string doubt_about_qubo(const Quadratic& model) {
    if (model.form != Quadratic::Form::binary || model.terms.empty()) return "";
    const auto times = [&](double weight) {
        return static_cast<std::size_t>(std::ranges::count(model.linear, weight));
    };
    const auto [least, most] = std::ranges::minmax(model.terms, {}, &Term::weight);
    const bool has_filler = times(model.linear[0]) == model.size() && model.linear[0] > most.weight;
    if (least.weight >= 0 && std::ranges::min(model.linear) >= 0 &&
        (10 * times(0) >= 9 * model.size() || has_filler))
        return "no weight is negative, so as a QUBO all zeros wins.";
    return times(0) == model.size() && model.size() > 2 ? "as a QUBO it has no diagonal." : "";
}

/// Two cities may be 0 apart, but then they are equally far from every other, and not all are
/// twins. A zero in one direction only is a cost like any other, unless there are many.
bool has_false_zeros(const Table& distance) {
    const std::size_t n = distance.size();
    const bool many = static_cast<std::size_t>(std::ranges::count(distance.cells(), 0)) >= 2 * n;
    std::size_t twins = 0;
    for (std::size_t i = 0; i < n; ++i) {
        std::size_t twin = 0;
        while (twin < n &&
               (twin == i || distance(i, twin) != 0 || !(many || distance(twin, i) == 0)))
            ++twin;
        twins += twin < n ? 1 : 0;
        for (std::size_t k = 0; k < n && twin < n; ++k) {
            if (distance(i, k) != distance(twin, k)) return true;
        }
    }
    return twins == n && n > 2;
}

/// People mark a missing road with one negative number, or in a full table with 0.
void ask_about_marks(const std::string& name, const Table& distance, bool is_full) {
    const double least = std::ranges::min(distance.cells());
    const auto is_other_negative = [&](double length) { return length < 0 && length != least; };
    if (least < 0 ? std::ranges::any_of(distance.cells(), is_other_negative)
                  : !is_full || !has_false_zeros(distance))
        return;
    const std::string mark = number_text(least);
    throw InputError(name + ": a distance of " + mark +
                     " may mean that there is no road. If so, pass --no-road " + mark +
                     ", and if not, --no-road inf.");
}

/// What leaves the sense or the kind of problem in doubt, or nothing.
std::string question_of_meaning(const ParsedProblem& reading, const ReadSettings& settings) {
    if (settings.sense) return "";
    if (!reading.sense_question.empty()) return reading.sense_question;
    const auto* model = std::get_if<Quadratic>(&reading.data);
    if (model == nullptr || reading.leeway != Leeway::kind || settings.kind ||
        reading.sense == Sense::max)
        return "";
    const std::string doubt = doubt_about_qubo(*model);
    if (doubt.empty()) return "";
    return doubt +
           " Pass --problem maxcut for a graph, --problem tsp for distances, --spin for an "
           "Ising model, or --problem qubo.";
}

LoadedProblem read_and_finish(InputFile file) {
    file.settings = with_implied_kind(file.name, file.settings);
    unwrap(file);
    ParsedProblem reading = read_input_file(file);
    std::string().swap(file.bytes);
    const std::string& name = file.name;
    const ReadSettings& settings = file.settings;
    if (settings.directed) reading.directed = settings.directed;
    if (settings.spin) apply_spin_flag(name, reading);
    if (std::holds_alternative<Constrained>(reading.data))
        settle_model(name, reading, settings.kind);
    const auto* model = std::get_if<Quadratic>(&reading.data);
    const bool is_graph = model != nullptr && model->form == Quadratic::Form::cut;
    if (is_graph && settings.kind == Kind::tsp) {
        make_edges_roads(name, reading);
    } else if (is_graph) {
        settle_edge_directions(name, reading);
    }
    if (auto* tsp = std::get_if<Tsp>(&reading.data)) {
        const bool is_table = reading.leeway == Leeway::kind;
        if (!settings.no_road && (is_table || is_graph) && tsp->distance.coordinates() == nullptr)
            ask_about_marks(name, tsp->distance, is_table);
        close_roads(reading, settings.no_road.value_or(Tsp::no_road));
        tsp->ends = tour_ends(settings, tsp->size(), reading.labels);
    } else if (!flag_for_tours(settings).empty()) {
        throw InputError(name + ": the input (" + reading.format + ") holds no tour. Leave out " +
                         flag_for_tours(settings) + ".");
    }
    const std::string question = question_of_meaning(reading, settings);
    Problem problem(std::move(reading.data), settings.sense.value_or(reading.sense),
                    std::move(reading.labels));
    check_problem(name, problem, reading, settings);
    if (!question.empty() && !reading.is_from_caller) throw InputError(name + ": " + question);
    if (!question.empty()) reading.warnings.push_back(question);
    std::string line = reading.format + ", " + problem.rules().description();
    if (!reading.counting.empty()) line += ", " + reading.counting;
    for (const std::string& remark : reading.remarks) line += "; " + remark;
    return {std::move(problem), line, reading.declared, std::move(reading.warnings)};
}

}  // namespace
}  // namespace io

LoadedProblem parse_problem(const std::string& name, std::string_view bytes,
                            const ReadSettings& settings) {
    return io::read_and_finish({name, std::string(bytes), settings});
}

LoadedProblem read_problem(const std::string& path, const ReadSettings& settings) {
    try {
        return io::read_and_finish(io::load_input_file(path, settings));
    } catch (const std::bad_alloc&) {
        throw InputError(path + ": the problem does not fit in this machine's memory.");
    }
}

}  // namespace qals
