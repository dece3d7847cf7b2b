#include "io/read_problem.hpp"

#include <array>
#include <cmath>
#include <new>

#include "io/bytes.hpp"
#include "io/constrained/models.hpp"
#include "io/detect.hpp"
#include "io/doubts.hpp"
#include "io/formats/readers.hpp"
#include "io/formats/roads.hpp"
#include "io/formats/shapes.hpp"
#include "io/limits.hpp"
#include "io/source.hpp"
#include "io/spins.hpp"
#include "io/text/strings.hpp"
#include "model/error.hpp"

namespace qals {
namespace io {
namespace {

struct TextFormat {
    std::string_view name;
    TextReader read;
    Layout layout = Layout::stated;
};

constexpr auto text_formats = std::to_array<TextFormat>({
    {"qbsolv", read_qbsolv, Layout::qubo},
    {"edges", read_edges, Layout::table},
    {"gset", read_gset, Layout::qubo},
    {"mqlib", read_mqlib, Layout::qubo},
    {"biqmac", read_biqmac, Layout::qubo},
    {"orlib", read_orlib, Layout::qubo},
    {"qs", read_qs, Layout::qubo},
    {"qubist", read_qubist},
    {"metis", read_metis},
    {"dimacs", read_dimacs},
    {"coo", read_coo, Layout::table},
    {"coo-spin", read_spin_coo},
    {"dict", read_dict, Layout::table},
    {"terms", read_terms, Layout::qubo},
    {"pairs", read_pairs},
    {"matrix", read_matrix, Layout::table},
    {"mtx", read_matrix_market, Layout::table},
    {"dimod-json", read_dimod_json},
    {"bqpjson", read_bqpjson},
    {"qplib", read_qplib},
    {"lp", read_lp},
    {"mps", read_mps},
    {"opb", read_opb},
    {"tsplib", read_tsplib},
    {"cities", read_cities},
    {"roads", read_roads},
    {"qaplib", read_qaplib},
    {"numbers", read_numbers},
    {"counted-numbers", read_numbers},
});

const TextFormat& text_format(const Text& text, const std::string& name) {
    for (const TextFormat& format : text_formats) {
        if (format.name == name) return format;
    }
    std::string names;
    for (const std::string& known : format_names()) names += (names.empty() ? "" : ", ") + known;
    text.fail(0, "there is no format " + shown(name) + ". --format takes " + names + ".");
}

Reading read_as(const Detection& found, const Text& text, const ReadSettings& settings) {
    const TextFormat& format = text_format(text, found.format);
    if (!settings.column.empty() && format.read != read_numbers) {
        text.fail(0, "--column picks the numbers to partition, but this file's format is " +
                         found.format + ". Leave it out.");
    }
    const bool open = format.layout != Layout::stated && may_be_polynomial(settings.kind);
    Reading reading =
        open ? read_open_layout(format.read, text, settings) : format.read(text, settings);
    reading.layout = reading.layout.value_or(format.layout);
    reading.direction = stated_direction(text);
    if (!found.doubt.empty()) reading.warnings.push_back(found.doubt);
    for (const std::string_view sense : text.directives("sense")) {
        reading.sense = is_one_of(sense, {"max"}) ? Sense::max : Sense::min;
        reading.sense_doubt.clear();
    }
    const auto is_name = [](const Label& label) {
        return !std::holds_alternative<std::int64_t>(label);
    };
    if (text.guessed_code_page() &&
        std::any_of(reading.labels.begin(), reading.labels.end(), is_name)) {
        reading.warnings.emplace_back(
            "the encoding is not UTF-8, so names were read as Windows-1252. If they look wrong, "
            "save the file as UTF-8.");
    }
    return reading;
}

Reading read_text(const Text& text, const ReadSettings& settings) {
    if (!settings.format.empty()) return read_as({settings.format}, text, settings);
    try {
        return read_as(detect_format(text, settings), text, settings);
    } catch (const InputError& error) {
        // Lines of terms can pass for many formats, so they are the last guess.
        const bool open = may_be_polynomial(settings.kind) && settings.column.empty();
        const Likelihood terms = open ? term_lines_shape(text) : Likelihood::no;
        if (terms == Likelihood::no) throw;
        if (terms == Likelihood::surely) return read_as({"terms"}, text, settings);
        throw InputError(std::string(error.what()) +
                         " If its lines are terms 'i j k ... w', pass --format terms.");
    }
}

Reading with_layout(Reading reading, Layout layout) {
    reading.layout = reading.layout.value_or(layout);
    return reading;
}

Reading read_any(const std::string& name, std::string_view bytes, const ReadSettings& settings) {
    const bool detect = settings.format.empty();
    if (detect ? bytes.starts_with(arrays_signature) : settings.format == "arrays")
        return with_layout(read_arrays(name, bytes), Layout::qubo);
    if (detect ? bytes.starts_with(bqm_signature) : settings.format == "bqm")
        return read_bqm(name, bytes);
    if (detect ? bytes.starts_with(npy_signature) : settings.format == "npy")
        return with_layout(read_npy(name, bytes, settings.kind), Layout::table);
    return read_text(Text(name, bytes, settings.decimal_mark), settings);
}

double total_magnitude(const std::vector<double>& weights) {
    double total = 0;
    for (const double weight : weights) total += std::abs(weight);
    return total;
}

/// A bound on any objective. It is NaN or infinite if a weight is.
double objective_bound(const Problem& problem) {
    if (const auto* tsp = problem.as<Tsp>()) {
        double total = 0;
        for (const double d : tsp->distance.cells()) total += d == Tsp::no_road ? 0 : std::abs(d);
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
    if (problem.sense() == Sense::max && problem.as<Quadratic>() == nullptr && !is_model) {
        throw InputError(found + ", which can only be minimised. Leave out --maximize.");
    }
    if (settings.instance.value_or(1) != 1 && !format.starts_with("OR-Library")) {
        throw InputError(found +
                         " and no other. Leave out --instance, which is for OR-Library files, "
                         "archives and workbooks.");
    }
    check_magnitude(name, objective_bound(problem));
}

/// Spins make a table a QUBO, and roads make it a tour.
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
    if (settings.no_road) imply(Kind::tsp, "--no-road");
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
    if (std::holds_alternative<Tsp>(reading.data)) {
        close_roads(reading, settings.no_road);
    } else if (settings.no_road) {
        throw InputError(name + ": this file (" + reading.format +
                         ") holds no tour. Leave out --no-road.");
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
    return io::finish_reading(name, io::read_any(name, bytes, implied), implied);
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

std::vector<std::string> format_names() {
    std::vector<std::string> names;
    names.reserve(io::text_formats.size() + 3);
    for (const auto& format : io::text_formats) names.emplace_back(format.name);
    names.insert(names.end(), {"bqm", "npy", "arrays"});
    return names;
}

}  // namespace qals
