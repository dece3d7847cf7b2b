// The formats of a header "n m" and m lines "i j w".
#include "base/error.hpp"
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

/// From the header, which is the current line, to the last entry. Indices count from 1, or where
/// `may_start_at_0` from 0 if one is 0.
EdgeList read_edge_list(Lines& lines, bool weight_is_optional, bool may_start_at_0 = false) {
    if (lines.size() < 2 || is_number(lines[2]))
        lines.require_words(2, "the counts of variables and entries");
    const std::size_t n = lines.count(0, max_variables, "variables");
    const std::uint64_t count = lines.count(1, max_entries, "entries");
    const Lines header = lines;
    try {
        return {{1, n}, read_entries(lines, count, {1, n}, weight_is_optional)};
    } catch (const InputError&) {
        if (lines[0] != "0" && lines[1] != "0") throw;
    }
    if (!may_start_at_0) {
        lines.fail(
            "index 0, but this format counts from 1. Pass --spin for Qubist's Ising model or "
            "--problem maxcut for a graph. For a QUBO, delete the header and pass --format coo.");
    }
    lines = header;
    return {{0, n}, read_entries(lines, count, {0, n}, weight_is_optional)};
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

EdgeList read_sole_list(const Text& text, bool weight_is_optional, bool may_start_at_0 = false) {
    Lines lines = at_first_numbers(text);
    EdgeList list = read_edge_list(lines, weight_is_optional, may_start_at_0);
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
    reading.counting = full ? "both triangles counted once" : counted_twice;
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
    return settings.kind ? is_graph_kind(settings.kind) : !has_diagonal(list.entries);
}

bool uses_last_index(const EdgeList& list) {
    return std::ranges::any_of(list.entries, [&](const Term& entry) {
        return std::max(entry.first, entry.second) == list.range.count;
    });
}

/// Each coupling counts once. Qubist's header gives the size of a chip, most of which may be idle.
Reading as_ising_list(const Text& text, EdgeList list) {
    const bool qubist = !uses_last_index(list);
    Reading reading = assemble(text.name(), std::move(list.entries), Quadratic::Form::spin,
                               qubist ? IndexRange{} : list.range);
    reading.format = qubist ? "Qubist" : "Ising list";
    reading.declared = qubist ? IndexRange{0, list.range.count} : list.range;
    return reading;
}

/// Only a list that counts from 1 and has a diagonal can be Biq Mac's, with its doubled entries.
Reading as_spins(const Text& text, EdgeList list) {
    const StatedVariables stated = stated_variables(text);
    const bool says_so = stated == StatedVariables::spins || stated == StatedVariables::ising;
    if (says_so || !uses_last_index(list) || !has_diagonal(list.entries))
        return as_ising_list(text, std::move(list));
    Reading reading = as_symmetric_qubo(text, std::move(list), "Biq Mac QUBO", Sense::min);
    if (reading.counting == counted_twice) {
        reading.warnings.emplace_back(
            "each coupling was counted twice, as in Biq Mac's files. Pass --format qubist to count "
            "it once, or --format biqmac to confirm.");
    }
    return reading;
}

/// The value in Zimpl's comment "# ObjectiveOffset 10", or 0.
double zimpl_offset(const Text& text) {
    const std::string_view body = text.body();
    const std::string_view above(body.data(), at_first_numbers(text).content().data());
    const std::string_view key = "objectiveoffset";
    const std::size_t at = lowered(above).rfind(key);
    if (at == nowhere) return 0;
    const std::string_view rest = above.substr(at + key.size());
    const auto line = 1 + std::ranges::count(above.substr(0, at), '\n');
    return text.number(trimmed(rest.substr(0, rest.find('\n')), " \t\r:=,;\""),
                       static_cast<std::size_t>(line));
}

}  // namespace

Reading read_edges(const Text& text, const ReadSettings& settings) {
    EdgeList list = read_sole_list(text, true, settings.spin || is_graph_kind(settings.kind));
    if (!is_graph_kind(settings.kind) && text.has_extension(".sparse"))
        return as_symmetric_qubo(text, std::move(list), "Biq Mac QUBO", Sense::min);
    if (settings.spin) return as_spins(text, std::move(list));
    if (is_graph(list, settings)) return as_graph(text, std::move(list), "G-set edge list");
    const bool mqlib = looks_like_mqlib(text);
    Reading reading =
        as_symmetric_qubo(text, std::move(list), mqlib ? "MQLib QUBO" : "Biq Mac QUBO",
                          mqlib ? Sense::max : Sense::min);
    reading.sense_doubt = mqlib ? "the file states no sense. It has comments like MQLib's, so it "
                                  "is maximised: pass --minimize or --maximize."
                                : "the file states no sense. It looks like Biq Mac's, so it is "
                                  "minimised: pass --minimize or --maximize.";
    return reading;
}

Reading read_gset(const Text& text, const ReadSettings& settings) {
    EdgeList list = read_sole_list(text, true, true);
    if (settings.spin) return as_ising_list(text, std::move(list));
    return as_graph(text, std::move(list), "G-set edge list");
}

Reading read_qubist(const Text& text, const ReadSettings& /*settings*/) {
    return as_ising_list(text, read_sole_list(text, false, true));
}

Reading read_qs(const Text& text, const ReadSettings& /*settings*/) {
    Reading reading =
        as_symmetric_qubo(text, read_sole_list(text, false, true), "Zimpl QUBO", Sense::min);
    std::get<Quadratic>(reading.data).offset = zimpl_offset(text);
    return reading;
}

Reading read_mqlib(const Text& text, const ReadSettings& settings) {
    EdgeList list = read_sole_list(text, false);
    if (is_graph(list, settings)) return as_graph(text, std::move(list), "MQLib edge list");
    return as_symmetric_qubo(text, std::move(list), "MQLib QUBO", Sense::max);
}

Reading read_biqmac(const Text& text, const ReadSettings& settings) {
    EdgeList list = read_sole_list(text, false);
    if (is_graph_kind(settings.kind)) return as_graph(text, std::move(list), "Biq Mac edge list");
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
