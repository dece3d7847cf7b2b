// Formats that qals does not read. Their numbers would be misread, or refused for the wrong reason.
#include "io/formats/readers.hpp"

namespace qals::io {

Claim sniff_unread(const Clues& clues) {
    const Text& text = clues.text;
    Lines first(text);
    first.next();
    const auto refusal = [](const std::string& format, std::size_t line, const std::string& way) {
        return Claim{Grounds::syntax, "this is " + format + ", which qals does not read. " + way,
                     line};
    };
    const std::string graph = "Save a graph as GraphML, GML or lines 'u v weight'.";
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
    return {};
}

}  // namespace qals::io
