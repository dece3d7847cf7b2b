// A graph as lines of two vertices, with or without the attributes that NetworkX writes.
#include "io/formats/entries.hpp"
#include "io/formats/shapes.hpp"
#include "io/text/literals.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

/// The weight among an edge's attributes, which default to 1 as in NetworkX.
double attribute_weight(const Lines& lines, std::string_view attributes) {
    if (!is_enclosed(attributes, '{', '}')) lines.fail("the attributes do not end on their line.");
    if (too_deep_at(attributes) != nowhere) lines.fail(too_deep_message());
    for (const std::string_view item : split_outside_brackets(inside(attributes), ',')) {
        const Cells parts = split_outside_brackets(item, ':');
        if (parts.size() == 2 && is_one_of(trimmed(parts[0], "'\""), {"weight"}))
            return lines.text().number(without_numpy_type(parts[1]), lines.number());
    }
    return 1;
}

/// Whether a row is column names. Single letters are as likely to be vertices.
bool names_the_ends(const Cells& row) {
    return std::ranges::all_of(row, [](std::string_view cell) {
        return cell.size() > 1 &&
               (is_one_of(cell, first_end_names) || is_one_of(cell, second_end_names));
    });
}

}  // namespace

Reading read_pairs(const Text& text, const ReadSettings& /*settings*/) {
    LabelledEntries entries;
    std::vector<std::string> remarks;
    bool first = true;
    for (Lines lines(text); lines.next(); first = false) {
        const std::string_view line = trimmed(lines.content());
        const std::size_t brace = line.find('{');
        const Cells ends = brace == nowhere
                               ? split_row(text, lines.number(), line)
                               : split_outside_brackets(trimmed(line.substr(0, brace)), ' ');
        if (ends.size() != 2 || ends[0].empty()) {
            lines.fail("expected two vertices, but found " + shown(line) +
                       ". Correct the line, or name the file's format with --format.");
        }
        if (first && names_the_ends(ends)) continue;
        if (first && brace == nowhere)
            remarks.push_back("the edges start on line " + std::to_string(lines.number()));
        entries.add(label_of(ends[0]), label_of(ends[1]),
                    brace == nowhere ? 1 : attribute_weight(lines, line.substr(brace)));
    }
    Reading reading = std::move(entries).assemble(text.name(), Quadratic::Form::cut);
    reading.format = "list of vertex pairs";
    reading.remarks.insert(reading.remarks.end(), remarks.begin(), remarks.end());
    return reading;
}

}  // namespace qals::io
