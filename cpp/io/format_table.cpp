// The table of formats, and the choice among them.
//
// A binary format is known by its signature. For a text, every format's sniff makes a claim, and
// the strongest wins. Two equal claims are two likely readings, so the user is asked.
#include <array>

#include "io/input_file.hpp"
#include "io/limits.hpp"
#include "io/text/tidy.hpp"

namespace qals {
namespace io {
namespace {

using namespace std::string_view_literals;

struct FileFormat {
    std::string_view name;  ///< for --format; empty for what qals knows only to refuse it
    Reader* read;           ///< or none for a wrapper, which Python converts to another format
    Sniffer* sniff = nullptr;
    Leeway leeway = Leeway::none;
    std::string_view signature = {};
    std::size_t offset = 0;  ///< of the signature
};

constexpr FileFormat wrapper(std::string_view name, std::string_view bytes, std::size_t at = 0) {
    return {name, nullptr, nullptr, Leeway::none, bytes, at};
}

constexpr auto file_formats = std::to_array<FileFormat>({
    {"qbsolv", read_qbsolv, sniff_qbsolv, Leeway::vartype},
    {"edges", read_edges, sniff_edges, Leeway::kind},
    {"gset", read_gset, nullptr, Leeway::vartype},
    {"mqlib", read_mqlib, nullptr, Leeway::vartype},
    {"biqmac", read_biqmac, nullptr, Leeway::vartype},
    {"orlib", read_orlib, sniff_orlib, Leeway::vartype},
    {"qs", read_qs, sniff_qs, Leeway::vartype},
    {"qubist", read_qubist},
    {"metis", read_metis, sniff_metis},
    {"dimacs", read_dimacs, sniff_dimacs},
    {"matrix", read_matrix, sniff_matrix, Leeway::kind},
    {"coo", read_coo, sniff_coo, Leeway::kind},
    {"coo-spin", read_spin_coo},
    {"terms", read_terms, sniff_terms, Leeway::vartype},
    {"pairs", read_pairs, sniff_pairs},
    {"mtx", read_matrix_market, sniff_matrix_market, Leeway::kind},
    {"qplib", read_qplib, sniff_qplib},
    {"lp", read_lp, sniff_lp},
    {"lp-cplex", read_lp},
    {"lp-gurobi", read_lp},
    {"mps", read_mps, sniff_mps},
    {"mps-matrix", read_mps},
    {"mps-triangle", read_mps},
    {"opb", read_opb, sniff_opb},
    {"wcnf", read_clauses, sniff_clauses},
    {"cnf", read_clauses},
    {"tsplib", read_tsplib, sniff_tsplib},
    {"cities", read_cities, sniff_cities},
    {"roads", read_roads, sniff_roads},
    {"qaplib", read_qaplib, sniff_qaplib},
    {"numbers", read_numbers, sniff_numbers},
    {"counted-numbers", read_numbers},
    {"dict", read_literal, sniff_literal, Leeway::kind},
    {"dimod-json", read_literal},
    {"bqpjson", read_literal},
    {"gml", read_gml, sniff_gml},
    {"graphml", read_graphml, sniff_graphml},
    {"", nullptr, sniff_unread},
    {"npy", read_npy, nullptr, Leeway::kind, npy_signature},
    {"arrays", read_arrays, nullptr, Leeway::vartype, arrays_signature},
    wrapper("bqm", "DIMODBQM"),
    wrapper("cqm", "DIMODCQM"),
    wrapper("dqm", "DIMODDQM"),
    wrapper("qm", "DIMODQM"),
    wrapper("gzip", "\x1f\x8b"),
    wrapper("xz", "\xFD\x37zXZ"),
    wrapper("bzip2", "BZh"),
    wrapper("zip", "PK\3\4"),
    wrapper("zip", "PK\5\6"),
    wrapper("tar", "ustar\0"sv, 257),
    wrapper("tar", "ustar  \0"sv, 257),
    wrapper("mat", "\0\1IM"sv, 124),
    wrapper("mat", "MATLAB 5.0 MAT"),
    wrapper("mat", "MATLAB 7.3 MAT"),
});

const FileFormat* format_by_signature(std::string_view bytes) {
    const auto* const found = std::ranges::find_if(file_formats, [&](const FileFormat& format) {
        return !format.signature.empty() && format.offset < bytes.size() &&
               bytes.substr(format.offset).starts_with(format.signature);
    });
    return found == file_formats.end() ? nullptr : found;
}

const FileFormat& format_by_name(const std::string& file, const std::string& name) {
    for (const FileFormat& format : file_formats) {
        if (format.name == name && format.read != nullptr) return format;
    }
    std::string names;
    for (const std::string& known : format_names()) names += (names.empty() ? "" : ", ") + known;
    throw InputError(file + ": there is no format " + shown(name) +
                     " for this file. --format takes " + names + ".");
}

/// The one format with the strongest claim, or none if no claim rests on `least` or more.
const FileFormat* strongest_claimant(const Clues& clues, Grounds least) {
    Claim best{least};
    std::vector<const FileFormat*> claimants;
    for (const FileFormat& format : file_formats) {
        const Claim claim = format.sniff != nullptr ? format.sniff(clues) : Claim{};
        if (claim.grounds < best.grounds) continue;
        if (claim.grounds > best.grounds) claimants.clear();
        if (claim.grounds > best.grounds || best.question.empty()) best = claim;
        claimants.push_back(&format);
    }
    if (!best.question.empty()) clues.text.fail(best.line, best.question);
    if (claimants.size() > 1) {
        clues.text.fail(0, "two formats fit it equally well. Pass --format " +
                               std::string(claimants[0]->name) + " or --format " +
                               std::string(claimants[1]->name) + ".");
    }
    return claimants.empty() ? nullptr : claimants[0];
}

/// Each round has more clues, and ends the search if the next could not overrule it.
const FileFormat& format_by_content(Clues clues) {
    if (const FileFormat* format = strongest_claimant(clues, Grounds::flag)) return *format;
    clues.read_opening();
    if (const FileFormat* format = strongest_claimant(clues, Grounds::counts)) return *format;
    clues.read_sheet();
    return *strongest_claimant(clues, Grounds::leftover);
}

ParsedProblem read_as(const FileFormat& format, const Text& text, const ReadSettings& settings) {
    if (!settings.column.empty() && format.read != read_numbers) {
        text.fail(0, "--column picks the numbers to partition, but this file's format is " +
                         std::string(format.name) + ". Leave it out.");
    }
    ParsedProblem reading = format.read(text, settings);
    reading.leeway = reading.leeway.value_or(format.leeway);
    return reading;
}

ParsedProblem read_text(const InputFile& file) {
    ReadSettings settings = file.settings;
    const Text text(file.name, file.bytes, settings.decimal_mark);
    const Heading heading = read_heading(text);
    if (settings.format.empty()) settings.format = heading.format;
    const FileFormat& format = settings.format.empty()
                                   ? format_by_content({text, settings, heading})
                                   : format_by_name(file.name, settings.format);
    const bool is_open = format.leeway != Leeway::none;
    if (heading.orders_constant && (!is_open || settings.kind == Kind::tsp))
        text.fail(0,
                  "'qals offset' and 'qals scale' do not apply to this file. Delete the comment.");
    if (is_open) settle_vartype(text, heading, settings);
    ParsedProblem reading = read_as(format, text, settings);
    if (is_open) apply_statements(text, heading, settings, reading);
    if (heading.ordered_sense) reading.sense = *heading.ordered_sense;
    if (heading.ordered_sense || settings.sense) reading.sense_question.clear();
    if (heading.directed) reading.directed = heading.directed;
    return reading;
}

}  // namespace

void unwrap(InputFile& file) {
    const FileFormat* format = format_by_signature(file.bytes);
    for (int layer = 0; format != nullptr && format->read == nullptr; ++layer) {
        if (layer == max_layers)
            throw InputError(file.name + ": it is packed too many times over. Unpack it.");
        if (file.settings.format == format->name) file.settings.format.clear();
        convert(format->name, file.bytes, file);
        format = format_by_signature(file.bytes);
    }
    if (format == nullptr && !is_composed_utf8(file.bytes)) convert("text", file.bytes, file);
}

ParsedProblem read_input_file(InputFile& file) {
    const FileFormat* const binary = format_by_signature(file.bytes);
    const std::string& named = file.settings.format;
    if (binary != nullptr &&
        (binary->read == nullptr || (!named.empty() && named != binary->name))) {
        throw InputError(file.name + ": its format is " + std::string(binary->name) +
                         ". Leave out --format.");
    }
    ParsedProblem reading =
        binary != nullptr ? read_as(*binary, Text::binary(file.name, file.bytes), file.settings)
                          : read_text(file);
    if (file.leeway) reading.leeway = file.leeway;
    reading.remarks.insert(reading.remarks.end(), file.remarks.begin(), file.remarks.end());
    return reading;
}

}  // namespace io

std::vector<std::string> format_names() {
    std::vector<std::string> names;
    for (const auto& format : io::file_formats) {
        if (format.read != nullptr) names.emplace_back(format.name);
    }
    return names;
}

}  // namespace qals
