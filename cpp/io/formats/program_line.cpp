// The formats with "c" comments and a "p" line: qbsolv's, and DIMACS graphs.
#include "io/formats/entries.hpp"
#include "io/json.hpp"
#include "io/limits.hpp"

namespace qals::io {
namespace {

Lines at_program_line(const Text& text, const std::string& example) {
    Lines lines(text);
    while (lines.next() && !is_number(lines[0])) {
        if (is_one_of(lines[0], {"p"})) return lines;
    }
    lines.fail("expected a line '" + example + "' before the entries. Add it, or check --format.");
}

bool next_statement(Lines& lines) {
    while (lines.next()) {
        if (lines.size() > 0 && to_lower(lines[0][0]) != 'c') return true;
    }
    return false;
}

/// Takes in the labels that `qbsolv_text` keeps in comments.
void take_stated_labels(const Text& text, ParsedProblem& reading) {
    const auto& model = std::get<Quadratic>(reading.data);
    Cells names;
    for (const auto& [key, value] : text.directives()) {
        if (is_one_of(key, {"label"})) names.push_back(value);
    }
    if (names.empty()) return;
    if (names.size() != model.size()) {
        text.fail(0, "its comments name " + counted(names.size(), "variable") + ", but it has " +
                         std::to_string(model.size()) + ". Remove the 'qals label' comments.");
    }
    for (std::size_t i = 0; i < names.size(); ++i)
        reading.labels[i] = Json::parse(text.name(), names[i]).label();
    index_distinct(text.name(), reading.labels);
    reading.declared = {};
}

}  // namespace

ParsedProblem read_qbsolv(const Text& text, const ReadSettings& /*settings*/) {
    const std::string shape = "p qubo 0 maxNodes nDiagonals nCouplers";
    Lines lines = at_program_line(text, shape);
    lines.require_words(6, "'" + shape + "'");
    const IndexRange range{0, lines.count(3, max_variables, "variables")};
    const std::uint64_t diagonals = lines.count(4, max_entries, "diagonal entries");
    const std::uint64_t couplers = lines.count(5, max_entries, "couplers");
    const std::string promised = counted(diagonals, "diagonal entry", "diagonal entries") +
                                 " and " + counted(couplers, "coupler");

    Entries entries;
    entries.reserve(std::min<std::uint64_t>(diagonals + couplers, lines.bytes_left() / 6 + 1));
    while (next_statement(lines)) {
        if (entries.size() == diagonals + couplers) lines.fail_long(promised);
        if (lines.size() < 3 && lines.bytes_left() == 0) lines.fail_short(promised);
        lines.require_words(3, "two indices and a weight");
        entries.push_back({lines.index(0, range), lines.index(1, range), lines.value(2)});
        lines.take_plain_entries(range, diagonals + couplers, entries);
    }
    if (entries.size() < diagonals + couplers) lines.fail_short(promised);

    // maxNodes is the size of a topology, so only the nodes that are listed are variables.
    ParsedProblem reading = assemble(text.name(), std::move(entries), Quadratic::Form::binary, {});
    reading.format = "qbsolv QUBO";
    reading.declared = range;
    take_stated_labels(text, reading);
    // bqpjson's converter writes the QUBO for qbsolv itself, and lists its source's record above
    // it.
    reading.is_fully_defined = contains(text.heading(), "c id :") && text.directives().empty();
    if (reading.is_fully_defined)
        reading.remarks.emplace_back("its source's scale and offset are no part of it");
    return reading;
}

Claim sniff_qbsolv(const Clues& clues) {
    return claim_if(clues.keyword_line({"p"}, {"qubo"}).has_value(), Grounds::keyword);
}

Claim sniff_dimacs(const Clues& clues) {
    return claim_if(clues.keyword_line({"p"}, {"edge", "edges", "col"}).has_value(),
                    Grounds::keyword);
}

ParsedProblem read_dimacs(const Text& text, const ReadSettings& settings) {
    Lines lines = at_program_line(text, "p edge vertices edges");
    lines.require_words(4, "'p edge vertices edges'");
    const IndexRange range{1, lines.count(2, max_variables, "vertices")};
    const std::uint64_t edges = lines.count(3, max_entries, "edges");
    Entries entries;
    bool has_vertex_weights = false;
    while (next_statement(lines)) {
        if (is_one_of(lines[0], {"n", "v"}) && lines.size() == 3) {
            if (!is_graph_kind(settings.kind)) {
                lines.fail(
                    "this is a vertex's weight, and a cut has no use for those. Pass --problem "
                    "maxcut to cut the graph without them, or write your problem as a QUBO.");
            }
            has_vertex_weights = true;
            continue;
        }
        if (entries.size() == edges) lines.fail_long(counted(edges, "edge"));
        if (!is_one_of(lines[0], {"e"}) || lines.size() < 3 || lines.size() > 4) {
            lines.fail("expected an edge 'e u v' or 'e u v weight', but found " +
                       shown(trimmed(lines.content())) + ".");
        }
        entries.push_back(
            {lines.index(1, range), lines.index(2, range), lines.size() == 4 ? lines.value(3) : 1});
    }
    if (entries.size() < edges) lines.fail_short(counted(edges, "edge"));
    ParsedProblem reading = assemble(text.name(), std::move(entries), Quadratic::Form::cut, range);
    reading.format = "DIMACS graph";
    if (has_vertex_weights) reading.remarks.emplace_back(vertex_weights_ignored);
    return reading;
}

}  // namespace qals::io
