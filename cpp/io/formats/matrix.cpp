// A dense matrix as people save it: square or one triangle, with or without labels.
#include "io/formats/entries.hpp"
#include "io/formats/shapes.hpp"
#include "io/formats/square.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

/// Where the numbers stand in the sheet.
struct MatrixFrame {
    std::size_t top = 0;   ///< 1 if the first row holds a size or numbers that are labels
    std::size_t left = 0;  ///< 1 if the first column holds labels
    std::size_t size = 0;
    Cells labels = {};
};

struct MatrixOutline {
    Cells first_row;
    Cells first_column;
    std::size_t width = 0;  ///< of the widest row
};

MatrixOutline outline_of(const Sheet& sheet) {
    MatrixOutline outline{sheet.cells(0), {}};
    for (std::size_t row = 0; row < sheet.rows(); ++row) {
        outline.first_column.push_back(sheet.first_cell(row));
        // A triangle is widest at one of its ends. The other rows are checked as they are read.
        if (row < 3 || row + 2 >= sheet.rows())
            outline.width = std::max(outline.width, sheet.cells(row).size());
    }
    return outline;
}

Cells after_first(const Cells& cells) {
    return {cells.begin() + (cells.empty() ? 0 : 1), cells.end()};
}

bool are_names(const Cells& cells) {
    const auto names = std::count_if(cells.begin(), cells.end(),
                                     [](auto c) { return !c.empty() && !is_numeric(c); });
    return 2 * static_cast<std::size_t>(names) > cells.size();
}

/// The first row is numbers, yet no part of the matrix.
std::optional<MatrixFrame> frame_under_numbers(const Sheet& sheet, const MatrixOutline& outline) {
    const auto& [row, column, width] = outline;
    const std::size_t n = sheet.rows() - 1;
    if (n == 0 || row.empty()) return std::nullopt;
    const Cells row_labels = after_first(column);
    const auto is_size = [&](std::string_view cell) { return cell == std::to_string(n); };
    if (width == std::max(n, row.size()) && row.size() <= 2 &&
        std::all_of(row.begin(), row.end(), is_size)) {
        return MatrixFrame{1, 0, n};
    }
    if (width == n && row.size() == n && n > 1 && counts_up(row)) return MatrixFrame{1, 0, n, row};
    const Cells column_labels = row.size() == n ? row : after_first(row);
    const bool has_corner = row.size() == n || !is_numeric(row[0]);
    if (width == n + 1 && has_corner &&
        (column_labels == row_labels || (are_names(row_labels) && column_labels.size() == n &&
                                         counts_up(column_labels) && !are_names({row[0]})))) {
        return MatrixFrame{1, 1, n, row_labels};
    }
    return std::nullopt;
}

std::optional<MatrixFrame> find_matrix_frame(const Sheet& sheet) {
    if (sheet.rows() == 0) return std::nullopt;
    const MatrixOutline outline = outline_of(sheet);
    if (auto frame = frame_under_numbers(sheet, outline)) return frame;
    const std::size_t n = sheet.rows();
    const Cells& column = outline.first_column;
    Cells header = sheet.header();
    if (header.size() == n + 1) header = after_first(header);
    if (header.size() != n) header.clear();

    const bool numbered = counts_up(column) && (n > 3 || !header.empty());
    const bool labelled =
        are_names(column) || (outline.width == n + 1 && (header == column || numbered));
    if (outline.width != n + (labelled ? 1 : 0)) return std::nullopt;
    if (!labelled) return MatrixFrame{0, 0, n, sheet.header().size() == n ? header : Cells{}};
    if (header != column && header.size() == n &&
        std::is_permutation(header.begin(), header.end(), column.begin())) {
        sheet.text().fail(
            sheet.line(0),
            "the rows and the columns have their labels in different orders. Sort them alike.");
    }
    return MatrixFrame{0, 1, n, are_names(column) || header.empty() ? column : header};
}

[[noreturn]] void fail_not_square(const Sheet& sheet) {
    if (sheet.rows() == 0)
        sheet.text().fail(0, "it holds no rows of numbers. Check the step that wrote it.");
    const std::size_t last = sheet.rows() - 1;
    sheet.text().fail(sheet.line(last),
                      "the matrix ends here and is not square: it has " +
                          counted(sheet.rows(), "row") + " of up to " +
                          counted(outline_of(sheet).width, "cell") +
                          ". Complete it, or say what it is with --problem or --format.");
}

/// Cells may be empty only if a whole triangle is, or the diagonal of a table of distances.
class MatrixCells {
public:
    MatrixCells(const Sheet& sheet, const MatrixFrame& frame, bool ignore_diagonal)
        : sheet_(&sheet), frame_(&frame), ignore_diagonal_(ignore_diagonal) {
        const std::size_t n = frame.size;
        const Cells first = row(0);
        const Cells last = row(n - 1);
        const auto filled = [](const Cells& cells) {
            return cells.size() -
                   static_cast<std::size_t>(std::count(cells.begin(), cells.end(), ""));
        };
        if (n * n > 2 * sheet.text().body().size()) fail_row(n - 1);
        // With two rows, one missing cell looks like a triangle, and may be one.
        lower_only_ = first.size() <= 1 && n > 1;
        upper_only_ = !lower_only_ && filled(last) <= 1 && n > 2;
        upper_only_ =
            upper_only_ || (n == 2 && !lower_only_ && last.size() == 2 && last[0].empty());
    }

    void read_row(std::size_t i, std::span<double> values) const {
        const std::size_t n = frame_->size;
        Cells cells = row(i);
        if (upper_only_ && cells.size() == n - i) cells.insert(cells.begin(), i, "");
        if (cells.size() > n ||
            cells.size() + (ignore_diagonal_ ? 1 : 0) < (lower_only_ ? i + 1 : n))
            fail_row(i);
        cells.resize(n);
        if (ignore_diagonal_ && (lower_only_ || upper_only_)) require_zero_diagonal(i, cells[i]);
        for (std::size_t j = 0; j < n; ++j) {
            const bool absent = (lower_only_ && j > i) || (upper_only_ && j < i);
            if (absent && !cells[j].empty()) fail_row(lower_only_ ? 0 : n - 1);
            const bool skipped = absent || (i == j && ignore_diagonal_);
            values[j] =
                skipped ? 0 : sheet_->text().number(cells[j], sheet_->line(frame_->top + i));
        }
    }

private:
    [[nodiscard]] Cells row(std::size_t i) const {
        Cells cells = sheet_->cells(frame_->top + i);
        if (frame_->left == 1 && !cells.empty()) cells.erase(cells.begin());
        return cells;
    }

    /// A triangle that leaves its diagonal out has the shape of one with a city fewer.
    void require_zero_diagonal(std::size_t i, std::string_view cell) const {
        const std::size_t line = sheet_->line(frame_->top + i);
        if (!is_number(cell) || sheet_->text().number(cell, line) == 0) return;
        sheet_->text().fail(line,
                            "this triangle has " + shown(cell) +
                                " where its diagonal should be. Give it a diagonal of zeros.");
    }

    [[noreturn]] void fail_row(std::size_t i) const {
        sheet_->text().fail(sheet_->line(frame_->top + i),
                            "this row has " + counted(row(i).size(), "cell") +
                                ", but the matrix has " + counted(frame_->size, "row") +
                                ". Complete the matrix.");
    }

    const Sheet* sheet_;
    const MatrixFrame* frame_;
    bool ignore_diagonal_;
    bool lower_only_ = false;
    bool upper_only_ = false;
};

}  // namespace

bool has_matrix_shape(const Sheet& sheet) { return find_matrix_frame(sheet).has_value(); }

Reading read_matrix(const Text& text, const ReadSettings& settings) {
    const Sheet sheet(text);
    const auto frame = find_matrix_frame(sheet);
    if (!frame) fail_not_square(sheet);
    const bool ignore_diagonal = settings.kind == Kind::tsp || settings.kind == Kind::maxcut;
    const MatrixCells cells(sheet, *frame, ignore_diagonal);
    Reading reading =
        square_problem(text.name(), frame->size, settings.kind,
                       [&](std::size_t i, std::span<double> values) { cells.read_row(i, values); });
    if (!frame->labels.empty()) reading.labels.clear();
    for (const std::string_view cell : frame->labels) reading.labels.push_back(label_of(cell));
    if (settings.kind != Kind::tsp) index_distinct(text.name(), reading.labels);
    if (frame->top == 1) {
        reading.remarks.push_back("the heading ends on line " + std::to_string(sheet.line(0)));
    } else {
        sheet.remark_on_heading(reading.remarks);
    }
    return reading;
}

}  // namespace qals::io
