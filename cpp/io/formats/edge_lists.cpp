// The formats of a header "n m" and m lines "i j w".
#include "io/formats/entries.hpp"
#include "io/limits.hpp"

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

ParsedProblem as_graph(const Text& text, EdgeList list, const std::string& format) {
    ParsedProblem reading =
        assemble(text.name(), std::move(list.entries), Quadratic::Form::cut, list.range);
    reading.format = format;
    return reading;
}

/// The entries are one triangle of a symmetric matrix, unless both are plainly there.
ParsedProblem as_symmetric_qubo(const Text& text, EdgeList list, const std::string& format,
                                Sense sense) {
    const bool full = lists_both_triangles(list.entries, Mirror::any_weight);
    if (!full) double_off_diagonal(list.entries);
    ParsedProblem reading =
        assemble(text.name(), std::move(list.entries), Quadratic::Form::binary, list.range);
    reading.format = format;
    reading.sense = sense;
    reading.leeway = Leeway::vartype;
    reading.counting = full ? "both triangles counted once" : counted_twice;
    return reading;
}

/// MQLib maximises and Biq Mac minimises, and their files look alike but for a name or a comment.
std::string_view library_of(const Text& text) {
    if (text.has_extension(".sparse") || text.has_extension(".biqmac")) return "biqmac";
    if (const std::string_view stated = read_heading(text).library; !stated.empty()) return stated;
    // MQLib's files have no ending of their own, so people keep them in a folder of that name.
    const bool in_folder = contains("/" + lowered(text.name()), "/mqlib/");
    return in_folder || text.has_extension(".mqlib") ? "mqlib" : "";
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
ParsedProblem as_ising_list(const Text& text, EdgeList list) {
    const bool qubist = !uses_last_index(list);
    ParsedProblem reading = assemble(text.name(), std::move(list.entries), Quadratic::Form::spin,
                                     qubist ? IndexRange{} : list.range);
    reading.format = qubist ? "Qubist" : "Ising list";
    reading.declared = qubist ? IndexRange{0, list.range.count} : list.range;
    return reading;
}

/// Only a list that counts from 1 and has a diagonal can be Biq Mac's, with its doubled entries.
ParsedProblem as_spins(const Text& text, EdgeList list) {
    if (read_heading(text).spins || !uses_last_index(list) || !has_diagonal(list.entries))
        return as_ising_list(text, std::move(list));
    ParsedProblem reading = as_symmetric_qubo(text, std::move(list), "Biq Mac QUBO", Sense::min);
    if (reading.counting == counted_twice) {
        text.fail(0,
                  "its couplings may count once or twice. Pass --format qubist for once, or "
                  "--format biqmac for twice.");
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

ParsedProblem read_edges(const Text& text, const ReadSettings& settings) {
    EdgeList list = read_sole_list(text, true, settings.spin || is_graph_kind(settings.kind));
    if (!is_graph_kind(settings.kind) && text.has_extension(".sparse"))
        return as_symmetric_qubo(text, std::move(list), "Biq Mac QUBO", Sense::min);
    if (settings.spin) return as_spins(text, std::move(list));
    if (is_graph(list, settings)) return as_graph(text, std::move(list), "G-set edge list");
    const std::string_view library = library_of(text);
    if (library == "mqlib")
        return as_symmetric_qubo(text, std::move(list), "MQLib QUBO", Sense::max);
    if (library == "biqmac")
        return as_symmetric_qubo(text, std::move(list), "Biq Mac QUBO", Sense::min);
    ParsedProblem reading =
        as_symmetric_qubo(text, std::move(list), "QUBO under its counts", Sense::min);
    reading.sense_question =
        "it states no sense, and Biq Mac minimises such a QUBO where MQLib maximises it. Pass "
        "--minimize or --maximize.";
    return reading;
}

Claim sniff_edges(const Clues& clues) {
    if (clues.kind == Kind::tsp || clues.width(0) != 2 || !clues.starts_with_indices(0)) return {};
    const double n = clues.at(0, 0);
    const double m = clues.at(0, 1);
    if (clues.rows() == 1 && m > 0 && !clues.kind) {
        return {Grounds::counts,
                "the file ends here, but as a header this promises " + number_text(m) +
                    " entries. Download it again, or pass --problem npp if these are numbers to "
                    "partition.",
                clues.start.number()};
    }
    if (clues.rows() == 1) return {Grounds::counts};
    if (may_be_terms(clues, 1)) return {};
    if (clues.width(1) == 3) {
        const bool has_entry = clues.starts_with_indices(1) && n > 0;
        return claim_if(has_entry || m == clues.lines_after_first(), Grounds::counts);
    }
    // Edges without weights look like any two columns, so the header must fit them closely.
    const bool is_cut = clues.kind == Kind::maxcut;
    if (clues.width(1) != 2 || (clues.rows() == 2 && !is_cut)) return {};
    for (std::size_t row = 1; row < clues.rows(); ++row) {
        if (!clues.starts_with_indices(row) || std::max(clues.at(row, 0), clues.at(row, 1)) > n)
            return {};
    }
    const double lines = clues.lines_after_first();
    return claim_if(m == lines || (m > lines && is_cut), Grounds::counts);
}

ParsedProblem read_gset(const Text& text, const ReadSettings& settings) {
    EdgeList list = read_sole_list(text, true, true);
    if (settings.spin) return as_ising_list(text, std::move(list));
    return as_graph(text, std::move(list), "G-set edge list");
}

ParsedProblem read_qubist(const Text& text, const ReadSettings& /*settings*/) {
    return as_ising_list(text, read_sole_list(text, false, true));
}

ParsedProblem read_qs(const Text& text, const ReadSettings& /*settings*/) {
    ParsedProblem reading =
        as_symmetric_qubo(text, read_sole_list(text, false, true), "Zimpl QUBO", Sense::min);
    std::get<Quadratic>(reading.data).offset = zimpl_offset(text);
    reading.is_fully_defined = true;  // the comments quote the model before its signs were turned
    return reading;
}

Claim sniff_qs(const Clues& clues) {
    const bool says_so =
        clues.text.has_extension(".qs") ||
        contains_any(lowered(clues.text.heading()), {"objectiveoffset", "vars non-zeros"});
    return claim_if(says_so && clues.width(0) == 2 && clues.kind != Kind::tsp, Grounds::comment);
}

ParsedProblem read_mqlib(const Text& text, const ReadSettings& settings) {
    EdgeList list = read_sole_list(text, false);
    if (is_graph(list, settings)) return as_graph(text, std::move(list), "MQLib edge list");
    return as_symmetric_qubo(text, std::move(list), "MQLib QUBO", Sense::max);
}

ParsedProblem read_biqmac(const Text& text, const ReadSettings& settings) {
    EdgeList list = read_sole_list(text, false);
    if (is_graph_kind(settings.kind)) return as_graph(text, std::move(list), "Biq Mac edge list");
    return as_symmetric_qubo(text, std::move(list), "Biq Mac QUBO", Sense::min);
}

ParsedProblem read_orlib(const Text& text, const ReadSettings& settings) {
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
    ParsedProblem reading = as_symmetric_qubo(
        text, std::move(chosen),
        "OR-Library problem " + std::to_string(wanted) + " of " + std::to_string(problems),
        Sense::max);
    reading.picked_instance = settings.instance_name.empty();
    if (!settings.instance && problems > 1)
        reading.remarks.emplace_back("--instance picks another");
    return reading;
}

Claim sniff_orlib(const Clues& clues) {
    const bool has_header = clues.width(0) == 1 && clues.at(0, 0) >= 1 && clues.width(1) == 2 &&
                            clues.starts_with_indices(1) && clues.kind != Kind::tsp;
    const bool has_entries = clues.width(2) == 3 && clues.width(3) <= 3;
    const bool is_empty = clues.at(0, 0) == 1 && clues.at(1, 1) == 0;
    return claim_if(has_header && (has_entries || is_empty), Grounds::counts);
}

}  // namespace qals::io
