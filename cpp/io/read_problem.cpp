// From a reading to a problem: what the flags make of it, and the checks that all formats share.
#include "io/read_problem.hpp"

#include <cmath>
#include <new>

#include "base/error.hpp"
#include "io/bytes.hpp"
#include "io/constrained/models.hpp"
#include "io/doubts.hpp"
#include "io/formats/roads.hpp"
#include "io/limits.hpp"
#include "io/read_format.hpp"
#include "io/source.hpp"
#include "io/spins.hpp"
#include "io/tour_ends.hpp"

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

void check_problem(const std::string& name, const Problem& problem, const std::string& format,
                   const ReadSettings& settings) {
    const std::string found = name + ": this file (" + format + ") holds a " +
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
    if (settings.instance.value_or(1) != 1 && !format.starts_with("OR-Library")) {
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

LoadedProblem finish_reading(const std::string& name, Reading reading,
                             const ReadSettings& settings) {
    if (settings.spin) apply_spin_flag(name, reading);
    if (std::holds_alternative<Constrained>(reading.data))
        settle_model(name, reading, settings.kind);
    const auto* model = std::get_if<Quadratic>(&reading.data);
    const bool is_graph = model != nullptr && model->form == Quadratic::Form::cut;
    if (is_graph && settings.kind == Kind::tsp) {
        make_edges_roads(name, reading);
    } else if (is_graph) {
        settle_edge_directions(reading);
    }
    if (auto* tsp = std::get_if<Tsp>(&reading.data)) {
        close_roads(reading, settings.no_road);
        tsp->ends = tour_ends(settings, tsp->size(), reading.labels);
    } else if (!flag_for_tours(settings).empty()) {
        throw InputError(name + ": this file (" + reading.format + ") holds no tour. Leave out " +
                         flag_for_tours(settings) + ".");
    }
    add_doubts(reading, settings);
    Problem problem(std::move(reading.data), settings.sense.value_or(reading.sense),
                    std::move(reading.labels));
    check_problem(name, problem, reading.format, settings);
    std::string line = reading.format + ", " + problem.rules().description();
    if (!reading.counting.empty()) line += ", " + reading.counting;
    for (const std::string& remark : reading.remarks) line += "; " + remark;
    return {std::move(problem), line, reading.declared, std::move(reading.warnings)};
}

}  // namespace
}  // namespace io

LoadedProblem parse_problem(const std::string& name, std::string_view bytes,
                            const ReadSettings& settings) {
    const ReadSettings implied = io::with_implied_kind(name, settings);
    return io::finish_reading(name, io::read_format(name, bytes, implied), implied);
}

LoadedProblem read_problem(const std::string& path, const ReadSettings& settings) {
    const std::string name = io::display_name(path);
    try {
        const io::Source source = io::load_source(path, settings);
        LoadedProblem loaded = parse_problem(source.name, source.bytes.view(), source.settings);
        loaded.warnings.insert(loaded.warnings.begin(), source.warnings.begin(),
                               source.warnings.end());
        return loaded;
    } catch (const std::bad_alloc&) {
        throw InputError(name + ": the problem does not fit in this machine's memory.");
    }
}

}  // namespace qals
