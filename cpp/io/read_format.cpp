#include "io/read_format.hpp"

#include <array>

#include "base/error.hpp"
#include "io/detect.hpp"
#include "io/detect_fields.hpp"
#include "io/formats/shapes.hpp"
#include "io/spins.hpp"
#include "io/text/strings.hpp"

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
    {"lp-cplex", read_lp},
    {"lp-gurobi", read_lp},
    {"mps", read_mps},
    {"mps-matrix", read_mps},
    {"mps-triangle", read_mps},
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

/// Most layouts have no place for a constant, so people put it in a comment.
void doubt_stated_constant(const Text& text, Reading& reading) {
    const auto* model = std::get_if<Quadratic>(&reading.data);
    if (model == nullptr || model->offset != 0) return;
    const std::string_view constant = stated_constant(text);
    if (constant.empty()) return;
    reading.warnings.push_back("its heading gives the constant " + shown(constant) +
                               ", which was left out. Add it to the objective.");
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
    if (open && format.read != read_qbsolv) doubt_stated_constant(text, reading);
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
        if (!may_be_polynomial(settings.kind) || !settings.column.empty()) throw;
        if (auto found = detect_field_lines(text, settings)) return read_as(*found, text, settings);
        const Likelihood terms = term_lines_shape(text);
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

}  // namespace

Reading read_format(const std::string& name, std::string_view bytes, const ReadSettings& settings) {
    const bool detect = settings.format.empty();
    if (detect ? bytes.starts_with(arrays_signature) : settings.format == "arrays")
        return with_layout(read_arrays(name, bytes), Layout::qubo);
    if (detect ? bytes.starts_with(bqm_signature) : settings.format == "bqm")
        return read_bqm(name, bytes);
    if (detect ? bytes.starts_with(npy_signature) : settings.format == "npy")
        return with_layout(read_npy(name, bytes, settings), Layout::table);
    return read_text(Text(name, bytes, settings.decimal_mark), settings);
}

}  // namespace io

std::vector<std::string> format_names() {
    std::vector<std::string> names;
    names.reserve(io::text_formats.size() + 3);
    for (const auto& format : io::text_formats) names.emplace_back(format.name);
    names.insert(names.end(), {"bqm", "npy", "arrays"});
    return names;
}

}  // namespace qals
