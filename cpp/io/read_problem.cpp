#include "io/read_problem.hpp"

#include <array>
#include <cmath>
#include <new>

#include "io/bytes.hpp"
#include "io/describe.hpp"
#include "io/detect.hpp"
#include "io/formats/readers.hpp"
#include "io/limits.hpp"
#include "io/source.hpp"
#include "io/text/strings.hpp"
#include "model/error.hpp"

namespace qals {
namespace io {
namespace {

struct TextFormat {
    std::string_view name;
    Reading (*read)(const Text&, const ReadSettings&);
};

constexpr std::array<TextFormat, 21> text_formats{{
    {"qbsolv", read_qbsolv},
    {"edges", read_edges},
    {"gset", read_gset},
    {"mqlib", read_mqlib},
    {"biqmac", read_biqmac},
    {"orlib", read_orlib},
    {"dimacs", read_dimacs},
    {"coo", read_coo},
    {"coo-spin", read_spin_coo},
    {"dict", read_dict},
    {"pairs", read_pairs},
    {"matrix", read_matrix},
    {"mtx", read_matrix_market},
    {"dimod-json", read_dimod_json},
    {"bqpjson", read_bqpjson},
    {"qplib", read_qplib},
    {"tsplib", read_tsplib},
    {"cities", read_cities},
    {"qaplib", read_qaplib},
    {"numbers", read_numbers},
    {"counted-numbers", read_numbers},
}};

const TextFormat& text_format(const Text& text, const std::string& name) {
    for (const TextFormat& format : text_formats) {
        if (format.name == name) return format;
    }
    std::string names;
    for (const std::string& known : format_names()) names += (names.empty() ? "" : ", ") + known;
    text.fail(0, "there is no format " + shown(name) + ". --format takes " + names + ".");
}

Reading read_text(const Text& text, const ReadSettings& settings) {
    const Detection found =
        settings.format.empty() ? detect_format(text, settings) : Detection{settings.format};
    const TextFormat& format = text_format(text, found.format);
    if (!settings.column.empty() && format.read != read_numbers) {
        text.fail(0, "--column picks the numbers to partition, but this file's format is " +
                         found.format + ". Leave it out.");
    }
    Reading reading = format.read(text, settings);
    if (!found.remark.empty()) reading.remarks.push_back(found.remark);
    for (const std::string_view sense : text.directives("sense")) {
        reading.sense = is_one_of(sense, {"max"}) ? Sense::max : Sense::min;
        reading.sense_remark.clear();
    }
    const auto is_name = [](const Label& label) {
        return !std::holds_alternative<std::int64_t>(label);
    };
    if (text.guessed_code_page() &&
        std::any_of(reading.labels.begin(), reading.labels.end(), is_name)) {
        reading.remarks.emplace_back(
            "the encoding is not UTF-8, so names are read as Windows-1252 (else save it as UTF-8)");
    }
    return reading;
}

Reading read_any(const std::string& name, std::string_view bytes, const ReadSettings& settings) {
    const bool detect = settings.format.empty();
    if (detect ? bytes.starts_with(arrays_signature) : settings.format == "arrays")
        return read_arrays(name, bytes);
    if (detect ? bytes.starts_with(bqm_signature) : settings.format == "bqm")
        return read_bqm(name, bytes);
    if (detect ? bytes.starts_with(npy_signature) : settings.format == "npy")
        return read_npy(name, bytes, settings.kind);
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
        double total = total_magnitude(tsp->distance.cells());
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
    if (settings.kind && settings.kind != problem.kind()) {
        throw InputError(found + ", not " + std::string(name_of(*settings.kind)) +
                         ". Leave out --problem, or check --format.");
    }
    if (problem.sense() == Sense::max && problem.as<Quadratic>() == nullptr) {
        throw InputError(found + ", which can only be minimised. Leave out --maximize.");
    }
    if (settings.instance.value_or(1) != 1 && !format.starts_with("OR-Library")) {
        throw InputError(found +
                         " and no other. Leave out --instance, which is for OR-Library files, "
                         "archives and workbooks.");
    }
    const double bound = objective_bound(problem);
    if (std::isnan(bound))
        throw InputError(name + ": a weight is nan, not a finite number. Correct it.");
    if (bound > max_total_weight) {
        throw InputError(name +
                         ": the weights are infinite or add up beyond the limit of 1e300, where "
                         "sums would overflow. Scale them down.");
    }
}

LoadedProblem finish_reading(const std::string& name, Reading reading,
                             const ReadSettings& settings) {
    Problem problem(std::move(reading.data), settings.sense.value_or(reading.sense),
                    std::move(reading.labels));
    check_problem(name, problem, reading.format, settings);
    std::string line = reading.format + ", " + describe(problem);
    if (!reading.counting.empty()) line += ", " + reading.counting;
    if (!settings.sense && !reading.sense_remark.empty()) line += "; " + reading.sense_remark;
    for (const std::string& remark : reading.remarks) line += "; " + remark;
    return {std::move(problem), line, reading.declared};
}

}  // namespace
}  // namespace io

LoadedProblem parse_problem(const std::string& name, std::string_view bytes,
                            const ReadSettings& settings) {
    return io::finish_reading(name, io::read_any(name, bytes, settings), settings);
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
