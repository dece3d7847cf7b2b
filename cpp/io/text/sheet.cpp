#include "io/text/sheet.hpp"

#include <array>
#include <charconv>

#include "io/text/lines.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

std::size_t numeric_cells(const Cells& cells) {
    return static_cast<std::size_t>(std::count_if(cells.begin(), cells.end(), is_numeric));
}

std::size_t filled_cells(const Cells& cells) {
    return cells.size() - static_cast<std::size_t>(std::count(cells.begin(), cells.end(), ""));
}

bool starts_with_name(const Cells& cells) {
    return !cells.empty() && !is_no_road(cells[0]) && !is_numeric(cells[0]);
}

bool is_zero(std::string_view cell) { return trimmed(cell, "0.,").empty(); }

/// Where the quote that opens `rest` closes. A doubled quote stands for itself.
std::size_t closing_quote(std::string_view rest) {
    std::size_t at = rest.find('"', 1);
    while (at != nowhere && rest.substr(at).starts_with("\"\"")) at = rest.find('"', at + 2);
    return at;
}

std::string_view unquoted(std::string_view cell) {
    const bool quoted = cell.size() >= 2 && cell.starts_with('"') && cell.ends_with('"');
    return quoted ? trimmed(cell.substr(1, cell.size() - 2)) : cell;
}

/// Whether a row above the data has numbers only as a title does: "Run 7", "Rows,120".
bool is_title(const Cells& row, const Cells& above, const Cells& typical) {
    if (numeric_cells(row) == 0) {
        return row.size() != 1 || typical.size() != 1 || !is_mistyped_number(row[0]);
    }
    if (!starts_with_name(row) || row.size() == typical.size()) return false;
    if (std::find(above.begin(), above.end(), row[0]) != above.end()) return false;
    return !starts_with_name(typical) || numeric_cells(row) < numeric_cells(typical);
}

/// Whether a row without numbers is damaged data under the real column names, `above`.
bool is_damaged_data(const Cells& row, const Cells& above, const Cells& typical, bool adjacent) {
    if (above.size() != typical.size() || numeric_cells(above) != 0) return false;
    if (typical.size() > 1) return adjacent && filled_cells(above) >= filled_cells(row);
    return adjacent && !row.empty() && is_number(row.back().substr(row.back().rfind(' ') + 1));
}

}  // namespace

Sheet::Sheet(const Text& text) : text_(&text) {
    for (Lines lines(text); lines.next();) rows_.push_back({lines.number(), lines.content()});
    if (rows_.empty()) return;
    drop_empty_margin();
    const std::size_t first = first_data_row();
    if (first == 0) return;
    last_heading_line_ = line(first - 1);
    const std::size_t width = cells(rows() - 1).size();
    header_ = cells(first - 1);
    if (header_.size() + 1 < width || (header_.size() == 1 && width > 1)) header_.clear();
    if (first == 1 && header_.size() > 1) last_heading_line_ = 0;
    rows_.erase(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(first));
}

void Sheet::drop_empty_margin() {
    std::size_t margin = nowhere;
    for (std::size_t row = rows(); row-- > 0 && margin > 0;) {
        const Cells all = cells(row);
        const auto filled = std::find_if(all.begin(), all.end(), [](auto c) { return !c.empty(); });
        margin = std::min(margin, static_cast<std::size_t>(filled - all.begin()));
    }
    margin_ = margin;
}

/// Whether the rows from here on are each a name and one more number, up to the diagonal or short
/// of it. The first of them look like titles.
bool Sheet::starts_triangle(std::size_t row) const {
    const std::size_t width = cells(row).size();
    if (width > 2 || row + 2 >= rows()) return false;
    // Above rows that end in their diagonal's 0, a lone name is a title after all.
    if (width == 1 && numeric_cells(cells(row + 1)) == 1 && is_zero(cells(row + 1).back()))
        return false;
    return std::ranges::all_of(std::array{row, row + 1, rows() - 1}, [&](std::size_t k) {
        const Cells step = cells(k);
        return starts_with_name(step) && step.size() == width + k - row &&
               numeric_cells(step) + 1 == step.size();
    });
}

std::size_t Sheet::first_data_row() const {
    Cells typical = cells(rows() - 1);
    if (numeric_cells(typical) == 0) typical = cells(rows() / 2);
    // A lone number under named ones, such as their total, does not make titles of them.
    if (const Cells before = rows() > 2 ? cells(rows() - 2) : Cells{};
        typical.size() == 1 && starts_with_name(before) && numeric_cells(before) > 0)
        typical = before;
    std::size_t first = 0;
    Cells above;
    for (; first < rows(); ++first) {
        Cells row = cells(first);
        const bool adjacent = first > 0 && line(first - 1) + 1 == line(first);
        const bool damaged =
            text_->delimiter() != ' ' || typical.size() == 1 || starts_with_name(typical);
        if (!is_title(row, above, typical) || starts_triangle(first)) break;
        if (damaged && is_damaged_data(row, above, typical, adjacent)) return first;
        above = std::move(row);
    }
    // pandas numbers unnamed columns, after an empty corner.
    if (first + 1 < rows()) {
        const Cells row = cells(first);
        if (row.size() > 1 && row[0].empty() && counts_up({row.begin() + 1, row.end()}) &&
            row.size() == cells(first + 1).size()) {
            ++first;
        }
    }
    return first;
}

Cells split_row(const Text& text, std::size_t line, std::string_view content, std::size_t most) {
    const char delimiter = text.delimiter();
    const std::string_view padding = delimiter == '\t' ? " \r" : " \t\r";
    const auto is_padding = [&](char c) {
        return c == ' ' || c == '\r' || (c == '\t' && delimiter != c);
    };
    const char other_end = delimiter == ' ' ? '\t' : delimiter;
    Cells cells;
    for (std::string_view rest = trimmed(content, padding); !rest.empty() && cells.size() < most;) {
        if (delimiter == ' ' && rest.starts_with("# ")) break;
        std::size_t end = rest[0] == '"' ? closing_quote(rest) : 0;
        if (end == nowhere && line == 0) break;
        if (end == nowhere)
            text.fail(line, "a quoted cell does not end on its line. Remove the line break.");
        while (end < rest.size() && rest[end] != delimiter && rest[end] != other_end) ++end;
        std::string_view cell(rest.data(), end);
        if (end > 0 && cell.back() <= '"') cell = unquoted(trimmed(cell));
        cells.emplace_back(cell.data(), cell.size());
        rest.remove_prefix(std::min(end + 1, rest.size()));
        while (!rest.empty() && is_padding(rest[0])) rest.remove_prefix(1);
    }
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    return cells;
}

std::size_t Sheet::width(std::size_t row) const {
    const std::string_view content = rows_[row].content;
    const std::string_view tail = content.substr(content.find_last_not_of(" \t\r,;\"") + 1);
    const auto empty = text_->delimiter() == ' ' ? 0 : std::ranges::count(tail, text_->delimiter());
    return cells(row).size() + static_cast<std::size_t>(empty);
}

std::string_view Sheet::first_cell(std::size_t row) const {
    const Cells start = split_row(*text_, line(row), rows_[row].content, margin_ + 1);
    return start.size() > margin_ ? start[margin_] : "";
}

Cells Sheet::cells(std::size_t row) const {
    Cells cells = split_row(*text_, line(row), rows_[row].content);
    cells.erase(cells.begin(),
                cells.begin() + static_cast<std::ptrdiff_t>(std::min(margin_, cells.size())));
    return cells;
}

std::size_t Sheet::column_under(std::size_t k) const {
    const bool unnamed_first = rows() > 0 && cells(0).size() == header_.size() + 1;
    return k + (unnamed_first && text_->delimiter() != ' ' ? 1 : 0);
}

std::optional<std::size_t> Sheet::column(Names names) const {
    for (std::size_t k = 0; k < header_.size(); ++k) {
        if (is_one_of(trimmed(header_[k].substr(0, header_[k].find_first_of("(["))), names))
            return column_under(k);
    }
    return std::nullopt;
}

bool Sheet::is_index(std::size_t column) const {
    Cells values;
    for (std::size_t row = 0; row < rows(); ++row) {
        const Cells all = cells(row);
        if (column >= all.size()) return false;
        values.push_back(all[column]);
    }
    return counts_up(values);
}

bool Sheet::has_two_columns() const {
    return rows() > (cells(0).size() == 1 ? 3 : 2) && cells(1).size() == 2 &&
           cells(rows() - 1).size() == 2;
}

void Sheet::drop_row_count() {
    if (rows() < 2 || cells(0) != Cells{std::to_string(rows() - 1)}) return;
    last_heading_line_ = line(0);
    rows_.erase(rows_.begin());
}

void Sheet::remark_on_heading(std::vector<std::string>& remarks) const {
    if (last_heading_line_ == 0) return;
    remarks.push_back("the heading ends on line " + std::to_string(last_heading_line_));
}

void Sheet::take_header() {
    header_ = cells(0);
    rows_.erase(rows_.begin());
}

void Sheet::check_header(std::size_t column) const {
    if (column >= header_.size() || column_under(column) != column) return;
    const std::string_view name = header_[column];
    // A unit is short, as in "1.2k", but "2024 sales" is a name.
    const auto is_long = [](std::string_view word) { return word.size() > 3; };
    if (is_numeric(name) || !is_mistyped_number(name) ||
        std::ranges::any_of(plain_words(name), is_long))
        return;
    text_->fail(0, shown(name) +
                       " may be a column's name or a number. Write a plain number or a "
                       "word there, or pass it as --column.");
}

void refuse_total_row(const Sheet& sheet, std::size_t row, const Cells& cells) {
    for (const std::string_view cell : cells) {
        if (cell.empty() || !is_letter(cell[0])) continue;
        const Cells words = plain_words(cell);
        const auto is_total = [](std::string_view word) {
            return is_one_of(word, {"total", "totals", "subtotal"});
        };
        if (is_total(words.front()) || is_total(words.back()) ||
            is_one_of(trimmed(cell, ": "),
                      {"sum", "all", "overall", "summe", "gesamt", "totaal", "totale", "somme",
                       "suma", "average", "avg", "mean", "median", "mittelwert", "durchschnitt"})) {
            sheet.text().fail(sheet.line(row),
                              "this looks like a row of totals or averages, not an item. Delete "
                              "it, or rename it.");
        }
    }
}

bool is_key_name(std::string_view name) {
    // pandas leaves its index unnamed.
    return is_one_of(name, {"", "index", "idx", "no", "nr", "edge", "edgeid", "name", "label"}) ||
           is_one_of(name.substr(name.find_last_of("_ ") + 1), {"id", "key"});
}

bool is_mistyped_number(std::string_view cell) {
    const std::size_t digit = cell.find_first_of("0123456789");
    if (digit == 0) return !contains(cell, "-");
    const auto is_sign = [&](std::string_view sign) {
        return trimmed(cell.substr(0, digit)) == sign;
    };
    return digit != nowhere &&
           std::ranges::any_of(Names{"$", "€", "£", "¥", "~", "'", "<", ">", "("}, is_sign);
}

bool counts_up(const Cells& cells) {
    if (cells.empty()) return false;
    std::int64_t expected = cells[0].starts_with('0') ? 0 : 1;
    return std::all_of(cells.begin(), cells.end(), [&](std::string_view cell) {
        return short_integer(cell.substr(0, cell.ends_with(".0") ? cell.size() - 2 : nowhere)) ==
               expected++;
    });
}

Label label_of(std::string_view cell) {
    std::int64_t whole = 0;
    std::from_chars(cell.data(), cell.data() + cell.size(), whole);
    if (std::to_string(whole) == cell) return whole;
    std::string name;
    for (std::size_t at = 0; at < cell.size(); at += cell.substr(at).starts_with("\"\"") ? 2 : 1) {
        name += cell[at];
    }
    return name;
}

}  // namespace qals::io
