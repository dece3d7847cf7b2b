// A graph as lines of two vertices, with or without the attributes that NetworkX writes.
#include "io/formats/entries.hpp"
#include "io/text/literals.hpp"

namespace qals::io {
namespace {

/// Whether the first line ends in a dict, as those of NetworkX's write_edgelist do.
bool has_attributes(const Text& text) {
    Lines lines(text);
    return lines.next() && lines[2].starts_with('{') && trimmed(lines.content()).ends_with('}');
}

/// Whether a row is column names. Single letters are as likely to be vertices.
bool names_the_ends(const Cells& row) {
    return std::ranges::all_of(row, [](std::string_view cell) {
        cell = trimmed(cell, "#");
        return cell.size() > 1 &&
               (is_one_of(cell, first_end_names) || is_one_of(cell, second_end_names));
    });
}

}  // namespace

Claim sniff_pairs(const Clues& clues) {
    if (has_attributes(clues.text)) return {Grounds::syntax};
    if (clues.kind != Kind::maxcut) return {};
    Lines lines(clues.text);
    for (int seen = 0; seen < 3 && lines.next(); ++seen) {
        const Cells cells = split_row(clues.text, 0, lines.content());
        if (cells.size() != 2 || is_numeric(cells[0]) || is_numeric(cells[1])) return {};
    }
    return claim_if(lines.number() > 0, Grounds::flag);
}

ParsedProblem read_pairs(const Text& text, const ReadSettings& settings) {
    if (has_attributes(text)) {
        check_nesting(text.name(), text.body());
        ParsedProblem reading = read_through_python("pairs", text, settings);
        reading.directed.reset();
        return reading;
    }
    LabelledEntries entries;
    std::size_t first_line = 0;
    for (Lines lines(text); lines.next();) {
        const Cells ends = split_row(text, lines.number(), trimmed(lines.content()));
        if (ends.size() != 2 || ends[0].empty()) lines.fail_unlike("two vertices");
        if (first_line == 0 && names_the_ends(ends)) continue;
        if (first_line == 0) first_line = lines.number();
        entries.add(label_of(ends[0]), label_of(ends[1]), 1);
    }
    ParsedProblem reading = std::move(entries).assemble(text.name(), Quadratic::Form::cut);
    reading.format = "list of vertex pairs";
    reading.remarks.push_back("the edges start on line " + std::to_string(first_line));
    return reading;
}

}  // namespace qals::io
