// What Python users print: a QUBO as a dict, and a graph as NetworkX's list of pairs.
#include "io/formats/entries.hpp"
#include "io/formats/shapes.hpp"
#include "io/text/literals.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

bool is_enclosed(std::string_view text, char open, char close) {
    return text.size() >= 2 && text.front() == open && text.back() == close;
}

bool is_python_string(std::string_view text) {
    return is_enclosed(text, '"', '"') || is_enclosed(text, '\'', '\'');
}

std::string_view inside(std::string_view text) { return trimmed(text.substr(1, text.size() - 2)); }

/// NumPy 2 prints a number as np.float64(1.5).
std::string_view without_numpy_type(std::string_view text) {
    const std::size_t open = text.find('(');
    const bool typed = text.starts_with("np.") && open != nowhere && text.ends_with(')');
    return typed ? inside(text.substr(open)) : text;
}

Label python_label(std::string_view text) {
    text = without_numpy_type(text);
    return is_python_string(text) ? Label(std::string(text.substr(1, text.size() - 2)))
                                  : label_of(text);
}

/// The variables in a key such as (0, 1), or in JSON's "(0, 1)" or "0,1".
Cells key_variables(std::string_view key) {
    if (is_python_string(key)) key = inside(key);
    if (is_enclosed(key, '(', ')') || is_enclosed(key, '[', ']')) key = inside(key);
    return split_outside_brackets(key, ',');
}

/// The weight among an edge's attributes, which default to 1 as in NetworkX.
double attribute_weight(const Lines& lines, std::string_view attributes) {
    if (!is_enclosed(attributes, '{', '}')) lines.fail("the attributes do not end on their line.");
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

bool has_pairs_as_keys(const Text& text) {
    const std::string_view start = trimmed(text.body().substr(text.body().find('{') + 1, 4096));
    return start.starts_with('}') ||
           key_variables(split_outside_brackets(start, ':')[0]).size() >= 2;
}

Reading read_dict(const Text& text, const ReadSettings& settings) {
    const std::string_view body = text.body();
    const std::string_view dict =
        trimmed(body.substr(std::min(body.find('{'), body.size())), " \t\r\n;)`");
    if (!text.is_json_object() || !is_enclosed(dict, '{', '}'))
        text.fail(0, "expected one whole dict {(i, j): weight, ...}. Save it again.");
    LabelledEntries entries;
    std::size_t line = 1;
    const char* counted_to = body.data();
    for (const std::string_view item : split_outside_brackets(inside(dict), ',')) {
        if (item.empty()) continue;
        line += static_cast<std::size_t>(std::count(counted_to, item.data(), '\n'));
        counted_to = item.data();
        const Cells parts = split_outside_brackets(item, ':');
        const Cells pair = key_variables(parts[0]);
        if (parts.size() != 2 || pair.size() != 2 || pair[0].empty() || pair[1].empty())
            text.fail(line,
                      "expected '(i, j): weight', but found " + shown(item) + ". Correct it.");
        entries.add(python_label(pair[0]), python_label(pair[1]),
                    text.number(without_numpy_type(parts[1]), line));
    }
    const bool cut = settings.kind == Kind::maxcut;
    Reading reading = std::move(entries).assemble(
        text.name(), cut ? Quadratic::Form::cut : Quadratic::Form::binary);
    reading.format = "dict of pairs";
    return reading;
}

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
