#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/strings.hpp"
#include "io/text/text.hpp"

namespace qals::io {

using Cells = std::vector<std::string_view>;

/// What people call the columns of a list of entries.
inline const Names first_end_names{"i",    "u",    "row",   "source", "src",
                                   "from", "head", "node1", "var1"};
inline const Names second_end_names{"j",   "v",  "col",  "column", "target",
                                    "dst", "to", "tail", "node2",  "var2"};
inline const Names weight_names{"w",    "weight", "value",       "val",
                                "bias", "coeff",  "coefficient", "data"};
/// These weigh an edge if no column has one of the names above.
inline const Names cost_names{"cost", "distance", "length", "capacity",
                              "time", "duration", "minutes"};

/// Whether a column of this name tells rows apart, and so weighs nothing.
bool is_key_name(std::string_view name);

/// A text as a spreadsheet's table: any titles, perhaps a row of column names, then the data.
/// Rows are split on demand, since the cells of a large matrix would outweigh its text.
class Sheet {
public:
    explicit Sheet(const Text& text);

    [[nodiscard]] const Text& text() const { return *text_; }
    /// The column names, or none. It may lack the name of the first column.
    [[nodiscard]] const Cells& header() const { return header_; }
    [[nodiscard]] std::size_t rows() const { return rows_.size(); }
    /// Without padding, quotes, or empty cells at the end. Empty cells before that stay.
    [[nodiscard]] Cells cells(std::size_t row) const;
    /// The number of cells with the empty ones at the end, which tells them from a short row.
    [[nodiscard]] std::size_t width(std::size_t row) const;
    [[nodiscard]] std::string_view first_cell(std::size_t row) const;
    [[nodiscard]] std::size_t line(std::size_t row) const { return rows_[row].line; }

    /// Where the column named `header()[k]` stands in the rows.
    [[nodiscard]] std::size_t column_under(std::size_t k) const;
    /// The position of the first column with one of `names`, ignoring case and a unit in brackets.
    [[nodiscard]] std::optional<std::size_t> column(Names names) const;
    /// Whether `column` counts the rows, from 0 or from 1.
    [[nodiscard]] bool is_index(std::size_t column) const;
    /// Whether every row is two cells, but for a first row that may count them.
    [[nodiscard]] bool has_two_columns() const;
    /// Makes a first row part of the heading if it holds just the count of the others.
    void drop_row_count();
    /// Says which lines were passed over, if any were but a row of column names.
    void remark_on_heading(std::vector<std::string>& remarks) const;
    /// Makes the first row the columns' names, though it has numbers.
    void take_header();
    /// Refuses a name for a `column` of numbers that may be its first number, misspelt.
    void check_header(std::size_t column) const;

private:
    struct Row {
        std::size_t line;
        std::string_view content;
    };

    [[nodiscard]] std::size_t first_data_row() const;
    [[nodiscard]] bool starts_triangle(std::size_t row) const;
    void drop_empty_margin();

    const Text* text_;
    std::vector<Row> rows_;
    Cells header_;
    std::size_t margin_ = 0;             ///< empty columns on the left
    std::size_t last_heading_line_ = 0;  ///< 0 if there is no heading but the column names
};

/// The first `most` cells of a line, without padding, quotes, or empty cells at the end.
/// An unclosed quote is refused, unless `line` is 0.
Cells split_row(const Text& text, std::size_t line, std::string_view content,
                std::size_t most = nowhere);

/// Refuses a row named Total, Sum or Average, which would pass for one more item.
void refuse_total_row(const Sheet& sheet, std::size_t row, const Cells& cells);

/// Whether a cell that is no number is a spoilt one, such as 12kg or $12, and no title or date.
bool is_mistyped_number(std::string_view cell);

/// Whether `cells` are 0, 1, 2, ... or 1, 2, 3, ...
bool counts_up(const Cells& cells);

/// A cell as a label: an integer if it is plainly one, and otherwise its text.
Label label_of(std::string_view cell);

}  // namespace qals::io
