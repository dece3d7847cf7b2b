// Formats that qals does not read. Their numbers would be misread, or refused for the wrong reason.
#include "io/formats/readers.hpp"

namespace qals::io {
namespace {

/// Whether the opening lines are whole numbers, of which the last and no other is 0. A hard clause
/// starts with h. Lines of three could as well be entries of weight 0.
bool starts_with_clauses(const Clues& clues) {
    std::size_t longest = 0;
    Lines lines = clues.start;
    for (std::size_t row = 0; row < clues.rows(); ++row, lines.next()) {
        if (lines.size() < 3 || lines.last_word() != "0") return false;
        for (const std::string_view word : lines.words().first(lines.size() - 1)) {
            if (word != "h" && short_integer(word).value_or(0) == 0) return false;
        }
        longest = std::max(longest, lines.size());
    }
    return clues.rows() > 1 && longest > 3;
}

}  // namespace

Claim sniff_unread(const Clues& clues) {
    const Text& text = clues.text;
    Lines first(text);
    first.next();
    const auto refusal = [](const std::string& format, std::size_t line, const std::string& way) {
        return Claim{Grounds::syntax, "this is " + format + ", which qals does not read. " + way,
                     line};
    };
    const std::string graph = "Save a graph as GraphML, GML or lines 'u v weight'.";
    const std::string clauses = "Write its clauses as the soft rows of a WBO file.";
    const std::string satisfiability = "a satisfiability problem (SAT or MaxSAT)";
    if (is_one_of(first[0], {"*vertices", "*network"}))
        return refusal("Pajek's format", first.number(), graph);
    if (is_one_of(first[0], {"<?xml", "<gexf"}))
        return refusal("XML other than GraphML", first.number(), graph);
    if (is_one_of(first[0], {"graph", "digraph", "strict"}) && contains(first.content(), "{"))
        return refusal("Graphviz's DOT", first.number(), graph);
    if (text.body().starts_with("version https://git-lfs"))
        return refusal("a Git LFS pointer", 0, "Run git lfs pull.");
    if (const auto line = clues.keyword_line({"p"}, {"sp"})) {
        return refusal("DIMACS's format for shortest paths", line->number(),
                       "Keep just the 'from to length' of each arc, and pass --directed.");
    }
    if (const auto line = clues.keyword_line({"p"}, {"cnf", "wcnf"}))
        return refusal(satisfiability, line->number(), clauses);
    if (text.has_extension(".wcnf") || text.has_extension(".cnf"))
        return refusal(satisfiability, 0, clauses);
    if (clues.kind || !clues.sheet || !starts_with_clauses(clues)) return {};
    return {Grounds::narrow,
            "its lines look like the clauses of MaxSAT, which qals does not read. If they are not, "
            "pass --format matrix or --format terms."};
}

}  // namespace qals::io
