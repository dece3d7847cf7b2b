// METIS graphs: "n m [fmt [ncon]]", then a line for each vertex that lists its neighbours.
#include "io/formats/entries.hpp"
#include "io/limits.hpp"

namespace qals::io {
namespace {

struct MetisHeader {
    IndexRange range;
    std::uint64_t edges = 0;
    std::size_t vertex_words = 0;  ///< a size and weights, before the neighbours
    bool has_edge_weights = false;
};

MetisHeader read_metis_header(Lines& lines) {
    const std::string shape = "METIS's header 'vertices edges [fmt [ncon]]'";
    if (!lines.next_numeric()) lines.require_next(shape);
    const std::string_view code = lines[2];
    if (lines.size() < 2 || lines.size() > 4 || code.size() > 3 ||
        code.find_first_not_of("01") != nowhere)
        lines.fail_unlike(shape);
    const std::string flags = std::string(3 - code.size(), '0').append(code);
    const std::size_t weights = lines.size() == 4 ? lines.count(3, 1000, "vertex weights") : 1;
    return {{1, lines.count(0, max_variables, "vertices")},
            lines.count(1, max_entries, "edges"),
            (flags[0] == '1' ? 1 : 0) + (flags[1] == '1' ? weights : 0),
            flags[2] == '1'};
}

/// The blank lines between two lines of a text. Each is a vertex with no neighbours.
std::size_t blank_lines_between(std::string_view above, std::string_view below) {
    std::string_view gap(above.data() + above.size() + 1, below.data());
    std::size_t count = 0;
    for (; !gap.empty(); gap.remove_prefix(gap.find('\n') + 1))
        count += trimmed(gap.substr(0, gap.find('\n'))).empty() ? 1 : 0;
    return count;
}

void read_neighbours(Lines& lines, const MetisHeader& header, Variable vertex, Entries& arcs) {
    const std::size_t step = header.has_edge_weights ? 2 : 1;
    if (lines.size() < header.vertex_words || (lines.size() - header.vertex_words) % step != 0)
        lines.fail("a weight is missing on this line. Check it against the header's fmt.");
    for (std::size_t k = header.vertex_words; k < lines.size(); k += step) {
        const Variable neighbour = lines.index(k, header.range);
        if (neighbour == vertex)
            lines.fail("this vertex is its own neighbour. Remove the loop, or check --format.");
        arcs.push_back({vertex, neighbour, header.has_edge_weights ? lines.value(k + 1) : 1});
    }
}

/// Whether a line follows for each vertex, so that blank ones between them are only spacing.
bool has_line_for_each(Lines lines, std::size_t vertices) {
    std::size_t count = 0;
    while (count < vertices && lines.next()) ++count;
    return count == vertices;
}

}  // namespace

ParsedProblem read_metis(const Text& text, const ReadSettings& /*settings*/) {
    Lines lines(text);
    const MetisHeader header = read_metis_header(lines);
    const bool blanks_count = !has_line_for_each(lines, header.range.count);
    Entries arcs;
    std::size_t vertex = 0;
    for (std::string_view above = lines.content(); lines.next(); above = lines.content()) {
        vertex += 1 + (blanks_count ? blank_lines_between(above, lines.content()) : 0);
        if (vertex > header.range.count)
            lines.fail_long(counted(header.range.count, "vertex", "vertices"));
        read_neighbours(lines, header, static_cast<Variable>(vertex), arcs);
    }
    if (arcs.size() < 2 * header.edges) lines.fail_short(counted(header.edges, "edge"));
    if (arcs.size() > 2 * header.edges) lines.fail_long(counted(header.edges, "edge"));
    if (!arcs.empty() && !lists_both_triangles(arcs)) {
        text.fail(0,
                  "an edge is listed by only one of its ends, or with two weights. METIS lists it "
                  "alike from both: correct the file.");
    }
    std::erase_if(arcs, [](const Term& arc) { return arc.first > arc.second; });
    ParsedProblem reading =
        assemble(text.name(), std::move(arcs), Quadratic::Form::cut, header.range);
    reading.format = "METIS graph";
    if (header.vertex_words > 0) reading.remarks.emplace_back(vertex_weights_ignored);
    return reading;
}

/// Other files are not METIS graphs in every detail by chance, so the test is to read it.
Claim sniff_metis(const Clues& clues) {
    if (clues.width(0) < 2 || clues.width(0) > 4 || !clues.starts_with_indices(0)) return {};
    const bool named = clues.text.has_extension(".graph") || clues.text.has_extension(".metis");
    bool even = true;
    for (std::size_t row = 2; row < clues.rows(); ++row)
        even = even && clues.width(row) == clues.width(1);
    if (named && !even) return {Grounds::comment};  // if it is damaged, the reader says how
    try {
        if (std::get<Quadratic>(read_metis(clues.text, {}).data).terms.empty()) return {};
    } catch (const InputError&) {
        return {};
    }
    // A ring's lines of two neighbours are also a list of edges, which in a triangle are the same.
    return {named || !even || clues.at(0, 0) < 4 ? Grounds::comment : Grounds::counts};
}

}  // namespace qals::io
