// The formats of a header "n m" and m lines "i j w", counted from 1.
#include "io/formats/entries.hpp"
#include "io/limits.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

struct EdgeList {
    IndexRange range;
    Entries entries;
};

/// From the header, which is the current line, to the last entry.
EdgeList read_edge_list(Lines& lines, bool weight_is_optional) {
    if (lines.size() < 2 || is_number(lines[2]))
        lines.require_words(2, "the counts of variables and entries");
    const IndexRange range{1, lines.count(0, max_variables, "variables")};
    const std::uint64_t count = lines.count(1, max_entries, "entries");
    return {range, read_entries(lines, count, range, weight_is_optional)};
}

void require_end(Lines& lines, std::size_t entries) {
    if (lines.next() && !is_one_of(lines[0], {"eof", "end"}))
        lines.fail_long(counted(entries, "entry", "entries"));
}

Lines at_first_numbers(const Text& text) {
    Lines lines(text);
    if (!lines.next_numeric())
        text.fail(0, "no line holds the counts that start this format. Check --format.");
    return lines;
}

EdgeList read_sole_list(const Text& text, bool weight_is_optional) {
    Lines lines = at_first_numbers(text);
    EdgeList list = read_edge_list(lines, weight_is_optional);
    require_end(lines, list.entries.size());
    return list;
}

Reading as_graph(const Text& text, EdgeList list, const std::string& format) {
    Reading reading =
        assemble(text.name(), std::move(list.entries), Quadratic::Form::cut, list.range);
    reading.format = format;
    return reading;
}

/// The entries are one triangle of a symmetric matrix, unless both are plainly there.
Reading as_symmetric_qubo(const Text& text, EdgeList list, const std::string& format, Sense sense) {
    const bool full = lists_both_triangles(list.entries, Mirror::any_weight);
    if (!full) double_off_diagonal(list.entries);
    Reading reading =
        assemble(text.name(), std::move(list.entries), Quadratic::Form::binary, list.range);
    reading.format = format;
    reading.sense = sense;
    reading.counting =
        full ? std::string(counted_once) + ", as both triangles are listed" : counted_twice;
    return reading;
}

/// MQLib maximises and Biq Mac minimises, and only MQLib's files carry comments.
bool looks_like_mqlib(const Text& text) {
    const std::string_view body = text.body();
    const auto header =
        static_cast<std::size_t>(at_first_numbers(text).content().data() - body.data());
    const std::string preamble = "\n" + lowered(body.substr(0, header));
    return contains(preamble, "\n#") && !contains(preamble, "minim") &&
           !contains(preamble, "biq") && !text.has_extension(".sparse");
}

bool is_graph(const EdgeList& list, const ReadSettings& settings) {
    return settings.kind ? settings.kind == Kind::maxcut : !has_diagonal(list.entries);
}

}  // namespace

Reading read_edges(const Text& text, const ReadSettings& settings) {
    EdgeList list = read_sole_list(text, true);
    if (!settings.kind && text.has_extension(".sparse"))
        return as_symmetric_qubo(text, std::move(list), "Biq Mac QUBO", Sense::min);
    if (is_graph(list, settings)) {
        Reading reading = as_graph(text, std::move(list), "G-set edge list");
        if (!settings.kind)
            reading.remarks.emplace_back(
                "a graph, as it has no diagonal (else use --problem qubo)");
        return reading;
    }
    const bool mqlib = looks_like_mqlib(text);
    Reading reading =
        as_symmetric_qubo(text, std::move(list), mqlib ? "MQLib QUBO" : "Biq Mac QUBO",
                          mqlib ? Sense::max : Sense::min);
    reading.sense_remark =
        mqlib ? "the sense is MQLib's, going by the # comments (else use --minimize)"
              : "the sense is Biq Mac's (else use --maximize)";
    if (!settings.kind)
        reading.remarks.emplace_back("a QUBO, as it has a diagonal (else use --problem maxcut)");
    return reading;
}

Reading read_gset(const Text& text, const ReadSettings& /*settings*/) {
    return as_graph(text, read_sole_list(text, true), "G-set edge list");
}

Reading read_mqlib(const Text& text, const ReadSettings& settings) {
    EdgeList list = read_sole_list(text, false);
    if (is_graph(list, settings)) return as_graph(text, std::move(list), "MQLib edge list");
    return as_symmetric_qubo(text, std::move(list), "MQLib QUBO", Sense::max);
}

Reading read_biqmac(const Text& text, const ReadSettings& settings) {
    EdgeList list = read_sole_list(text, false);
    if (settings.kind == Kind::maxcut) return as_graph(text, std::move(list), "Biq Mac edge list");
    return as_symmetric_qubo(text, std::move(list), "Biq Mac QUBO", Sense::min);
}

Reading read_orlib(const Text& text, const ReadSettings& settings) {
    Lines lines = at_first_numbers(text);
    lines.require_words(1, "the count of problems");
    const std::uint64_t problems = lines.count(0, max_entries, "problems");
    const std::size_t wanted = settings.instance.value_or(1);
    if (wanted < 1 || wanted > problems) {
        lines.fail("the file holds " + counted(problems, "problem") +
                   ", so there is no --instance " + std::to_string(wanted) +
                   ". They count from 1.");
    }
    // All are read, since a wrong count in one problem shifts the others.
    EdgeList chosen;
    for (std::size_t k = 1; k <= problems; ++k) {
        if (!lines.next()) lines.fail_short(counted(problems, "problem"));
        EdgeList list = read_edge_list(lines, false);
        if (k == problems) require_end(lines, list.entries.size());
        if (k == wanted) chosen = std::move(list);
    }
    Reading reading = as_symmetric_qubo(
        text, std::move(chosen),
        "OR-Library problem " + std::to_string(wanted) + " of " + std::to_string(problems),
        Sense::max);
    if (!settings.instance && problems > 1)
        reading.remarks.emplace_back("--instance picks another");
    return reading;
}

}  // namespace qals::io
