#include "io/text/literals.hpp"

#include <utility>

#include "io/limits.hpp"
#include "io/text/sheet.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

/// How the character at `at` changes the depth of brackets. A string is passed over, by moving `at`
/// to its closing quote or to the end of its line.
int depth_change(std::string_view text, std::size_t& at) {
    const char c = text[at];
    if (c == '"' || c == '\'') {
        for (++at; at < text.size() && text[at] != c && text[at] != '\n';)
            at += text[at] == '\\' ? 2 : 1;
    }
    if (c == '(' || c == '[' || c == '{') return 1;
    return c == ')' || c == ']' || c == '}' ? -1 : 0;
}

/// The length of the string, bracketed group, <object> or word that starts `text`.
std::size_t value_length(std::string_view text) {
    if (text[0] == '<') return std::min(text.find('>'), text.size() - 1) + 1;
    if (!contains("{[\"'", text.substr(0, 1)))
        return std::min(text.find_first_of(" \t\r\n,;()={[`", 1), text.size());
    std::size_t at = 0;
    std::int64_t depth = depth_change(text, at);
    while (depth > 0 && ++at < text.size()) depth += depth_change(text, at);
    return std::min(at + 1, text.size());
}

}  // namespace

std::size_t literal_start(std::string_view line) {
    const std::size_t at = line.find_first_of("[{");
    if (at == nowhere) return nowhere;
    if (line[at] == '[' && at + 1 < line.size() && is_letter(line[at + 1])) return nowhere;
    const std::string_view before = trimmed(line.substr(0, at));
    // Ocean's examples build Q in a defaultdict, which prints its factory first.
    if (contains(before, "defaultdict(") && before.ends_with(',')) return at;
    const bool is_code = std::ranges::all_of(before, [](char c) {
        return is_letter(c) || is_digit(c) || std::string_view("_. =(").find(c) != nowhere;
    });
    return before.empty() || (is_code && (before.ends_with('=') || before.ends_with('(')))
               ? at
               : nowhere;
}

std::string list_as_rows(std::string_view body, std::size_t start) {
    const std::size_t end = body.rfind(']') + 1;
    const std::string_view tail = trimmed(body.substr(end), " \t\r\n,;)`");
    const bool ends_well = tail.empty() || (tail.starts_with("dtype") && !contains(tail, "\n"));
    if (end <= start || !ends_well) return std::string(body);

    std::string rows(static_cast<std::size_t>(std::ranges::count(body.substr(0, start), '\n')),
                     '\n');
    int depth = 0;
    std::size_t held_line_ends = 0;  // those inside a row come after it, to keep line numbers
    bool row_ended = false;
    for (const char c : body.substr(start, end - start)) {
        if (c == '\n') {
            ++held_line_ends;
        } else if (c == '[' || c == '(') {
            ++depth;
        } else if (c == ']' || c == ')' || c == ';') {
            row_ended = true;
            depth -= c == ';' ? 0 : 1;
        } else if (c != ',' && c > ' ' && (row_ended || rows.empty() || rows.back() == '\n')) {
            rows.append(std::max<std::size_t>(std::exchange(held_line_ends, 0), row_ended ? 1 : 0),
                        '\n');
            row_ended = false;
        }
        const bool blank = std::string_view("[](),;\r\n").find(c) != nowhere || c == ' ';
        if (!blank || (!rows.empty() && rows.back() != '\n')) rows += blank ? ' ' : c;
    }
    return depth == 0 ? rows : std::string(body);
}

std::vector<std::string_view> split_outside_brackets(std::string_view text, char separator) {
    std::vector<std::string_view> parts;
    std::size_t start = 0;
    std::int64_t depth = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (text[at] == separator && depth == 0) {
            parts.push_back(trimmed(text.substr(start, at - start)));
            start = at + 1;
        }
        depth += depth_change(text, at);
    }
    parts.push_back(trimmed(text.substr(start)));
    return parts;
}

std::size_t too_deep_at(std::string_view text) {
    int depth = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        depth = std::max(0, depth + depth_change(text, at));
        if (std::cmp_greater(depth, max_nesting)) return at;
    }
    return nowhere;
}

std::string too_deep_message() {
    return "the brackets nest deeper than the limit of " + std::to_string(max_nesting) +
           " levels. Remove those that are not needed.";
}

std::vector<PrintedValue> printed_values(std::string_view text) {
    std::vector<PrintedValue> values;
    std::string_view name;
    while (!(text = trimmed(text, " \t\r\n,;()=`")).empty()) {
        const std::size_t length =
            text[0] == '#' ? std::min(text.find('\n'), text.size()) : value_length(text);
        const std::string_view value = text.substr(0, length);
        text.remove_prefix(length);
        const bool is_call = is_letter(value[0]) && text.starts_with('(');
        if (is_call || value[0] == '#' || value.starts_with("<class")) continue;
        if (trimmed(text).starts_with('=')) {
            name = value;
        } else {
            values.push_back({std::exchange(name, {}), value});
        }
    }
    return values;
}

bool is_enclosed(std::string_view text, char open, char close) {
    return text.size() >= 2 && text.front() == open && text.back() == close;
}

bool is_python_string(std::string_view text) {
    return is_enclosed(text, '"', '"') || is_enclosed(text, '\'', '\'');
}

std::string_view inside(std::string_view text) { return trimmed(text.substr(1, text.size() - 2)); }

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

std::vector<std::string_view> key_variables(std::string_view key) {
    if (is_python_string(key)) key = inside(key);
    if (key.starts_with("frozenset(")) key = inside(key.substr(key.find('(')));
    if (is_enclosed(key, '(', ')') || is_enclosed(key, '[', ']') || is_enclosed(key, '{', '}'))
        key = inside(key);
    std::vector<std::string_view> variables = split_outside_brackets(key, ',');
    if (variables.back().empty()) variables.pop_back();
    return variables;
}

}  // namespace qals::io
