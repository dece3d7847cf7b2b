#include "io/text/literals.hpp"

#include <utility>

#include "io/limits.hpp"
#include "io/text/strings.hpp"

namespace qals::io {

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

void check_nesting(const std::string& name, std::string_view text) {
    std::size_t depth = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const char c = text[at];
        if (c == '"' || c == '\'') {
            for (++at; at < text.size() && text[at] != c && text[at] != '\n';)
                at += text[at] == '\\' ? 2 : 1;
        }
        if ((c == ')' || c == ']' || c == '}') && depth > 0) --depth;
        if ((c == '(' || c == '[' || c == '{') && ++depth > max_nesting) {
            throw InputError(name +
                             ": the brackets nest deeper than the limit of 100 levels. "
                             "Remove those that are not needed.");
        }
    }
}

}  // namespace qals::io
