// Lines "i j w" with no header of counts: dimod's COO text, and edge lists as NetworkX writes them.
#include <set>

#include "io/formats/entries.hpp"
#include "io/limits.hpp"

namespace qals::io {
namespace {

using Form = Quadratic::Form;

/// Refuses what only looks like a list of entries.
void refuse_lookalikes(const Text& text, const Entries& entries) {
    if (entries.size() <= 3) return;
    Variable highest = 0;
    bool numbered = entries[0].first <= 1;
    for (std::size_t k = 1; k < entries.size(); ++k) {
        highest = std::max({highest, entries[k].first, entries[k].second});
        numbered = numbered && entries[k].first == entries[0].first + k;
    }
    const auto [n, second, third] = entries[0];
    const auto rest = static_cast<double>(entries.size() - 1);
    if (n >= highest && (second == rest || (second == n && third == rest))) {
        text.fail(0,
                  "its first line may be a header or an entry. Make the header 'n m', or pass "
                  "--format coo.");
    }
    if (numbered && highest > 2 * entries.size()) {
        text.fail(0,
                  "its lines may be numbered cities or entries 'i j w'. Pass --problem tsp or "
                  "--format coo.");
    }
}

constexpr const char* coo_shape = "two variables and a weight";

/// The fast way, for indices in a fixed range. Gives nothing if a label is beyond it.
std::optional<Entries> read_numbered_entries(Lines lines, bool weight_is_optional) {
    const IndexRange range{0, max_variables};
    const std::size_t width = weight_is_optional && lines.size() == 2 ? 2 : 3;
    Entries entries;
    for (bool more = true; more; more = lines.next()) {
        lines.require_words(width, width == 3 ? coo_shape : "two vertices, as on the first line");
        for (const std::size_t k : {0, 1}) {
            if (lines[k].size() >= 10 && all_digits(lines[k])) return std::nullopt;
        }
        entries.push_back(
            {lines.index(0, range), lines.index(1, range), width == 3 ? lines.value(2) : 1});
        if (width == 3) lines.take_plain_entries(range, max_entries, entries);
    }
    return entries;
}

struct EntryColumns {
    std::size_t first = 0;
    std::size_t second = 1;
    std::optional<std::size_t> weight = 2;  ///< with none, each entry weighs 1
    std::size_t width = 3;
};

/// Beside two ends with their usual names, the weight has one too, or is the only other column
/// and no key.
EntryColumns find_entry_columns(const Sheet& sheet) {
    const auto spelt = [&](std::string_view name) -> std::optional<std::size_t> {
        const auto found = std::ranges::find(sheet.header(), name);
        if (found == sheet.header().end()) return std::nullopt;
        return sheet.column_under(static_cast<std::size_t>(found - sheet.header().begin()));
    };
    const bool by_case = spelt("i") && spelt("j") && spelt("J");
    const auto first = sheet.column(first_end_names);
    const auto second = by_case ? spelt("j") : sheet.column(second_end_names);
    auto weight = by_case ? spelt("J") : sheet.column(weight_names);
    if (!weight) weight = sheet.column(cost_names);
    const std::size_t width = sheet.column_under(sheet.header().size());
    if (!first || !second || (!weight && sheet.header().size() < 3)) {
        if (weight == 0) return {1, 2, 0};
        if (!weight && width == 3 && is_key_name(sheet.header().back()))
            return {0, 1, std::nullopt};
        return weight == 1 ? EntryColumns{0, 2, 1} : EntryColumns{};
    }
    for (std::size_t k = 0; k < sheet.header().size() && !weight; ++k) {
        const std::size_t column = sheet.column_under(k);
        if (column == first || column == second || is_key_name(sheet.header()[k])) continue;
        if (sheet.header().size() > 3) {
            sheet.text().fail(0, "the column " + shown(sheet.header()[k]) +
                                     " may hold the weights. Name it 'weight', or delete it.");
        }
        weight = column;
    }
    return {*first, *second, weight, width};
}

ParsedProblem read_named_entries(const Text& text, Form form) {
    const Sheet sheet(text);
    if (sheet.rows() == 0) text.fail(0, "it holds no entries 'i j w'. Check --format.");
    const auto [first, second, weight, width] = find_entry_columns(sheet);
    LabelledEntries entries;
    for (std::size_t row = 0; row < sheet.rows(); ++row) {
        const Cells cells = sheet.cells(row);
        if (cells.size() > width || cells.size() <= std::max({first, second, weight.value_or(0)}) ||
            cells[first].empty() || cells[second].empty()) {
            text.fail(sheet.line(row), std::string("expected ") + coo_shape +
                                           ". Correct the line, or check --format.");
        }
        entries.add(label_of(cells[first]), label_of(cells[second]),
                    weight ? text.number(cells[*weight], sheet.line(row)) : 1);
    }
    if (weight) sheet.check_header(*weight);
    ParsedProblem reading = std::move(entries).assemble(text.name(), form);
    sheet.remark_on_heading(reading.remarks);
    return reading;
}

/// Whether the first line with two numbers starts the data, and holds just "i j w" or "i j".
bool starts_numbered(const Text& text, Lines first) {
    for (Lines lines(text); lines.next() && lines.number() <= first.number();) {
        if (lines.number() < first.number() && first.size() > 3) return false;
        const bool has_index = trimmed(lines.content()).starts_with(',') && lines.size() == 2;
        if (has_index && first.size() == 3) return false;
        if (lines.size() != 3) continue;
        const bool named = !is_numeric(lines[0]) || !is_numeric(lines[1]);
        if (named && is_numeric(lines[2]) && lines.number() + 1 >= first.number()) return false;
        // Column names in another order, or with a key in the weight's place.
        for (const Names names : {weight_names, cost_names}) {
            if (is_one_of(lines[0], names) || is_one_of(lines[1], names)) return false;
        }
        const bool is_end =
            is_one_of(lines[2], first_end_names) || is_one_of(lines[2], second_end_names);
        if (first.size() == 3 && lines[2] != "J" && (is_end || is_key_name(lines[2]))) return false;
    }
    return true;
}

ParsedProblem read_coo_as(const Text& text, const ReadSettings& settings, Form form) {
    Lines lines(text);
    std::optional<Entries> entries;
    if (!Lines(text).next()) {
        entries.emplace();
    } else if (lines.next_numeric() && starts_numbered(text, lines)) {
        entries = read_numbered_entries(lines, form == Form::cut);
    }
    if (entries && settings.format.empty()) refuse_lookalikes(text, *entries);
    ParsedProblem reading = entries ? assemble(text.name(), std::move(*entries), form, {})
                                    : read_named_entries(text, form);
    reading.format = form == Form::cut ? "edge list" : "COO list";
    return reading;
}

bool names_entry_columns(const Clues& clues) {
    const Sheet& sheet = *clues.sheet;
    const Cells& header = sheet.header();
    const bool ends = sheet.column(first_end_names) && sheet.column(second_end_names);
    if (header.size() == 3 && !header[0].empty()) return ends;
    const bool is_graph = clues.kind == Kind::maxcut && header.size() > 2;
    return ends && (is_graph || sheet.column(weight_names)) &&
           ((header[0].empty() && !clues.named) || !has_matrix_shape(sheet));
}

Claim claim_by_rows(const Clues& clues) {
    const Sheet& sheet = *clues.sheet;
    const Cells& row = clues.row;
    if (names_entry_columns(clues)) return {Grounds::columns};
    if (row.size() == 2 && clues.kind == Kind::maxcut) {
        // An adjacency matrix of two vertices would end in 0.
        const bool is_edge = sheet.cells(0).size() == 2 && clues.numbers == 2 && row[1] != "0";
        return {is_edge || sheet.has_two_columns() ? Grounds::narrow : Grounds::typical_row};
    }
    if (row.size() != 3) return {};
    if (sheet.rows() == 1 && !clues.kind && !clues.named) {
        // Numbers to partition are not negative, and seldom start with 0.
        if (row[2].starts_with('-') || clues.text.has_extension(".coo")) return {Grounds::columns};
        return claim_if(row[0] == "0", Grounds::narrow);
    }
    if (clues.numbers == 1) return claim_if(is_numeric(row[2]), Grounds::typical_row);
    if (has_matrix_shape(sheet))
        return claim_if(square_of_three(clues) != SquareOfThree::matrix, Grounds::square);
    const bool has_indices = clues.starts_with_indices(0) || clues.starts_with_indices(1);
    return claim_if(clues.numbers == 3 && has_indices && (all_digits(row[1]) || !sheet.is_index(0)),
                    Grounds::typical_row);
}

Claim claim_entries(const Clues& clues) {
    const std::size_t width = clues.width(0);
    const bool has_vartype = contains(lowered(clues.text.heading()), "vartype");
    Lines first(clues.text);
    const bool is_empty = !first.next();
    if ((has_vartype &&
         (is_empty || (width == 3 && clues.width(1) <= 3 && !clues.text.was_bracketed()))) ||
        (clues.heading.coupling_columns && width > 2 && width < 6))
        return {Grounds::comment};
    if (clues.sheet) return claim_by_rows(clues);
    // This saves building a sheet of a file that may have millions of lines.
    const bool has_no_title = !is_empty && first.number() == clues.start.number();
    return claim_if(has_no_title && clues.rows() == 5 && clues.has_entries_from(0),
                    Grounds::counts);
}

}  // namespace

SquareOfThree square_of_three(const Clues& clues) {
    using enum SquareOfThree;
    const std::size_t rows = clues.sheet->rows();
    // A title is no row of labels unless it has a word for each column.
    const std::size_t names = clues.sheet->header().size();
    const bool has_labels = names == rows || names == rows + 1;
    if (has_labels || clues.kind == Kind::tsp || clues.rows() != rows || !clues.has_entries_from(0))
        return matrix;
    const bool by_blanks = clues.text.delimiter() == ' ';
    // A first row "0,1,2" is how pandas names three columns.
    if (rows != 3) return by_blanks ? entries : either;
    if (clues.text.has_extension(".coo")) return entries;

    std::array<std::array<double, 3>, 3> q{};
    std::set<double> indices;
    bool ordered = true;
    Lines lines = clues.start;
    for (auto& row : q) {
        row = {lines.value(0), lines.value(1), lines.value(2)};
        indices.insert({row[0], row[1]});
        ordered = ordered && row[0] <= row[1];
        lines.next();
    }
    // People's matrices are symmetric or triangular, and their lists have i <= j and no gaps.
    const std::array upper{q[0][1], q[0][2], q[1][2]};
    const std::array lower{q[1][0], q[2][0], q[2][1]};
    constexpr std::array<double, 3> zeros{};
    if (upper == lower || upper == zeros || lower == zeros || clues.text.was_bracketed())
        return matrix;
    const bool gapless = *indices.begin() <= 1 &&
                         *indices.rbegin() - *indices.begin() < static_cast<double>(indices.size());
    if (ordered && gapless && by_blanks) return entries;
    return ordered || gapless ? either : matrix;
}

Claim sniff_coo(const Clues& clues) {
    const Claim claim = clues.kind == Kind::tsp ? Claim{} : claim_entries(clues);
    return claim.grounds == Grounds::none || may_be_terms(clues, 0) ? Claim{} : claim;
}

ParsedProblem read_coo(const Text& text, const ReadSettings& settings) {
    if (is_graph_kind(settings.kind)) return read_coo_as(text, settings, Form::cut);
    ParsedProblem reading = read_coo_as(text, settings, Form::binary);
    if (!settings.spin && !read_heading(text).bits)
        reading.remarks.emplace_back("no vartype is stated");
    return reading;
}

ParsedProblem read_spin_coo(const Text& text, const ReadSettings& settings) {
    if (read_heading(text).bits)
        text.fail(0, "it states vartype BINARY. Leave out --format coo-spin.");
    return read_coo_as(text, settings, Form::spin);
}

}  // namespace qals::io
