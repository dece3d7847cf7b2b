#include "io/detect_table.hpp"

#include <array>
#include <set>

#include "io/formats/shapes.hpp"

namespace qals::io {
namespace {

constexpr const char* may_be_entries_doubt =
    "this was read as a matrix. If its lines are entries 'i j w', use --format coo.";
constexpr const char* may_be_matrix_doubt =
    "its lines were read as entries 'i j w'. If they are a matrix, use --format matrix.";

/// Three rows of three may be a matrix or three entries "i j w".
Detection settle_three_by_three(const Text& text, const Opening& opening) {
    std::set<std::pair<double, double>> pairs;
    std::set<double> indices;
    bool ordered = true;
    for (std::size_t row = 0; row < 3; ++row) {
        pairs.emplace(opening.at(row, 0), opening.at(row, 1));
        indices.insert({opening.at(row, 0), opening.at(row, 1)});
        ordered = ordered && opening.at(row, 0) <= opening.at(row, 1);
    }
    if (pairs.size() < 3) return {"matrix"};
    if (text.has_extension(".coo")) return {"coo"};

    std::array<std::array<double, 3>, 3> q{};
    Lines lines = opening.start();
    for (auto& row : q) {
        row = {lines.value(0), lines.value(1), lines.value(2)};
        lines.next();
    }
    const std::array upper{q[0][1], q[0][2], q[1][2]};
    const std::array lower{q[1][0], q[2][0], q[2][1]};
    if (upper == lower || upper == std::array<double, 3>{} || lower == std::array<double, 3>{} ||
        text.was_bracketed()) {
        return {"matrix"};
    }
    const bool gapless = *indices.begin() <= 1 &&
                         *indices.rbegin() - *indices.begin() < static_cast<double>(indices.size());
    if (!gapless && (!ordered || *indices.rbegin() > 6)) return {"matrix", may_be_entries_doubt};
    if (ordered && gapless && text.delimiter() == ' ') return {"coo", may_be_matrix_doubt};
    text.fail(0,
              "this may be a 3 x 3 matrix or three entries 'i j w'. Pass --format matrix or "
              "--format coo.");
}

/// A table of three columns may be entries, even under a row "0 1 2" that could number its columns.
Detection settle_bare_square(const Text& text, const Opening& opening, std::size_t rows) {
    bool may_be_entries = opening.rows() == rows;
    for (std::size_t row = 0; row < opening.rows(); ++row)
        may_be_entries =
            may_be_entries && opening.width(row) == 3 && opening.starts_with_indices(row);
    if (!may_be_entries) return {"matrix"};
    if (rows == 3) return settle_three_by_three(text, opening);
    if (text.delimiter() == ' ') return {"coo", may_be_matrix_doubt};
    return {"matrix", may_be_entries_doubt};
}

/// One row is a list of numbers, unless it makes more sense as a 1 x 1 matrix or as one entry.
Detection settle_one_row(const Text& text, const Cells& row) {
    const bool negative = row.back().starts_with('-');
    if (row.size() == 1 && negative) return {"matrix"};
    if (row.size() == 3 && (negative || row[0] == "0" || text.has_extension(".coo"))) {
        return {"coo",
                "this was read as one entry 'i j w'. If it is three numbers to partition, use "
                "--problem npp."};
    }
    return {"numbers"};
}

bool names_entry_columns(const Sheet& sheet, bool named) {
    const Cells& header = sheet.header();
    const bool ends = sheet.column(first_end_names) && sheet.column(second_end_names);
    const bool weight = sheet.column(weight_names).has_value();
    if (header.size() == 3 && !header[0].empty()) return ends;
    return ends && weight && ((header[0].empty() && !named) || !has_matrix_shape(sheet));
}

/// Whether every row is two numbers, but for a first row that may count them.
bool has_two_columns(const Sheet& sheet) {
    return sheet.rows() > (sheet.cells(0).size() == 1 ? 3 : 2) && sheet.cells(1).size() == 2 &&
           sheet.cells(sheet.rows() - 1).size() == 2;
}

/// The row in the middle of a table, which stands for the others.
struct TypicalRow {
    explicit TypicalRow(const Sheet& sheet)
        : cells(sheet.cells(sheet.rows() / 2)),
          numbers(static_cast<std::size_t>(std::ranges::count_if(cells, is_numeric))),
          named(numbers < cells.size() && !cells[0].empty()) {}

    Cells cells;
    std::size_t numbers;
    bool named;
};

Guess by_column_names(const Sheet& sheet, const TypicalRow& row, std::optional<Kind> kind) {
    if (kind != Kind::tsp && names_entry_columns(sheet, row.named)) return {{"coo"}};
    if (!has_coordinate_columns(sheet) || (kind && kind != Kind::tsp)) return std::nullopt;
    const bool labels_a_matrix =
        has_matrix_shape(sheet) && (!row.named || sheet.column({lowered(row.cells[0])}));
    return {{labels_a_matrix && (!kind || row.named) ? "matrix" : "cities"}};
}

/// Tables so short or narrow that they could pass for a tiny matrix, though they are seldom one.
Guess by_small_shape(const Sheet& sheet, const TypicalRow& row, std::optional<Kind> kind) {
    const std::size_t width = row.cells.size();
    const bool even = sheet.cells(0).size() == width;
    if (!kind && sheet.rows() == 1 && (!row.named || width > 3))
        return settle_one_row(sheet.text(), row.cells);
    if (!kind && sheet.rows() == 2 && width == 1 && even) return {{"numbers"}};
    if (kind == Kind::tsp && has_two_columns(sheet) &&
        !(sheet.width(1) > 2 && has_matrix_shape(sheet)))
        return {{"cities"}};
    // An adjacency matrix of two vertices would end in 0.
    const bool edge = even && width == 2 && row.numbers == 2 && row.cells[1] != "0";
    if (kind == Kind::maxcut && (has_two_columns(sheet) || edge)) return {{"coo"}};
    return std::nullopt;
}

/// A table that is not square. What fits nothing goes to the matrix reader, which says why.
Detection by_row_shape(const Sheet& sheet, const Opening& opening, const TypicalRow& row,
                       std::optional<Kind> kind) {
    const auto& [cells, numbers, named] = row;
    if (kind == Kind::tsp)
        return {numbers > 3 || (named && sheet.column({lowered(cells[0])})) ? "matrix" : "cities"};
    if (cells.size() == 3 && numbers == 1 && is_numeric(cells[2])) return {"coo"};
    if (cells.size() == 2 && kind == Kind::maxcut) return {"coo"};
    if (cells.size() == 3 && numbers == 3 &&
        (opening.starts_with_indices(0) || opening.starts_with_indices(1)) &&
        (all_digits(cells[1]) || !sheet.is_index(0))) {
        return {"coo"};
    }
    if (kind) return {"matrix"};
    if (named && numbers == 2)
        return {"cities",
                "the rows were read as cities. Pass --problem tsp to confirm, or --column to "
                "partition a column."};
    if (numbers <= 1 || (cells.size() == 2 && sheet.header().size() == 2 && sheet.is_index(0)))
        return {"numbers"};
    if (cells.size() == 3 && sheet.is_index(0)) return {"cities"};
    if (cells.size() == 2) {
        sheet.text().fail(
            sheet.line(0),
            "two columns may be numbers, cities or edges. Pass --problem npp, --problem tsp "
            "or --problem maxcut.");
    }
    return {"matrix"};
}

}  // namespace

Detection detect_table(const Text& text, const Opening& opening, std::optional<Kind> kind) {
    const Sheet sheet(text);
    if (sheet.rows() == 0) {
        text.fail(0,
                  "it holds no rows of numbers, nor any format that qals knows. Check the file, or "
                  "name one with --format.");
    }
    const TypicalRow row(sheet);
    if (row.cells.empty())
        text.fail(sheet.line(sheet.rows() / 2), "this row holds no value. Delete it.");
    const Likelihood roads = kind == Kind::tsp ? road_shape(sheet) : Likelihood::no;
    if (roads == Likelihood::surely) return {"roads"};
    if (roads == Likelihood::perhaps) {
        return {"roads",
                "the rows were read as roads 'from to length'. Pass --format roads to confirm, or "
                "--format cities or --format matrix."};
    }
    if (auto found = by_column_names(sheet, row, kind)) return *found;
    if (auto found = by_small_shape(sheet, row, kind)) return *found;
    const bool named_entry = row.cells.size() == 3 && row.numbers == 1 &&
                             !is_numeric(row.cells[1]) && !is_no_road(row.cells[1]);
    if (named_entry || !has_matrix_shape(sheet)) return by_row_shape(sheet, opening, row, kind);
    // A title is no row of labels unless it has a word for each column.
    const std::size_t names = sheet.header().size();
    const bool bare = (names < sheet.rows() || names > sheet.rows() + 1) && kind != Kind::tsp;
    return bare ? settle_bare_square(text, opening, sheet.rows()) : Detection{"matrix"};
}

}  // namespace qals::io
