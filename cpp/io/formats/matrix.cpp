// A dense matrix as people save it: square or one triangle, with or without labels.
#include <map>
#include <set>

#include "io/formats/entries.hpp"
#include "io/formats/square.hpp"

namespace qals::io {
namespace {

/// Where the numbers stand in the sheet.
struct MatrixFrame {
    std::size_t top = 0;   ///< 1 if the first row holds a size or numbers that are labels
    std::size_t left = 0;  ///< 1 if the first column holds labels
    std::size_t size = 0;
    Cells labels = {};
    Cells column_labels = {};  ///< if they are the rows' labels in another order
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
    // Missing roads may leave the end of those rows empty.
    const bool is_padded = sheet.width(0) >= sheet.rows() - 1 && sheet.width(0) > outline.width;
    for (std::size_t row = 3; is_padded && row < sheet.rows(); ++row)
        outline.width = std::max(outline.width, sheet.cells(row).size());
    return outline;
}

Cells after_first(const Cells& cells) {
    return {cells.begin() + (cells.empty() ? 0 : 1), cells.end()};
}

bool are_names(const Cells& cells) {
    const auto names = std::count_if(cells.begin(), cells.end(),
                                     [](auto c) { return !is_no_road(c) && !is_numeric(c); });
    return 2 * static_cast<std::size_t>(names) > cells.size();
}

/// Whether the two hold the same distinct labels, in different orders.
bool is_reordering(Cells left, Cells right) {
    if (left == right || left.size() != right.size()) return false;
    std::sort(left.begin(), left.end());
    std::sort(right.begin(), right.end());
    return left == right && std::adjacent_find(left.begin(), left.end()) == left.end();
}

/// Refuses labels that can be matched neither by name nor by position.
void refuse_stray_label(const Sheet& sheet, const Cells& header, const Cells& column) {
    const std::set<std::string_view> rows(column.begin(), column.end());
    const auto stray =
        std::ranges::find_if(header, [&](auto name) { return !rows.contains(name); });
    for (std::size_t k = 0; k < header.size() && stray != header.end(); ++k) {
        if (header[k] == column[k] || !rows.contains(header[k])) continue;
        sheet.text().fail(
            sheet.line(0),
            "the rows and the columns are in different orders, and no row has the label " +
                shown(*stray) + ". Label them alike.");
    }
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
    // A symmetric table with a blank diagonal also repeats its first row in its first column.
    const Cells second = sheet.cells(1);
    const bool blank_diagonal =
        is_no_road(row[0]) && row[0] == (second.size() > 1 ? second[1] : "");
    if (blank_diagonal && !are_names(row_labels) && !counts_up(row_labels)) return std::nullopt;
    if (width == n + 1 && has_corner && is_reordering(column_labels, row_labels))
        return MatrixFrame{1, 1, n, row_labels, column_labels};
    if (width == n + 1 && has_corner &&
        (column_labels == row_labels || (are_names(row_labels) && column_labels.size() == n &&
                                         counts_up(column_labels) && !are_names({row[0]})))) {
        return MatrixFrame{1, 1, n, row_labels};
    }
    return std::nullopt;
}

std::optional<MatrixFrame> find_matrix_frame(const Sheet& sheet) {
    // Even a triangle takes a byte for each cell, so a long list is no matrix.
    if (sheet.rows() == 0 || sheet.rows() * sheet.rows() > 4 * sheet.text().body().size())
        return std::nullopt;
    const MatrixOutline outline = outline_of(sheet);
    if (auto frame = frame_under_numbers(sheet, outline)) return frame;
    const std::size_t n = sheet.rows();
    const Cells& column = outline.first_column;
    Cells header = sheet.header();
    if (header.size() == n + 1) header = after_first(header);
    if (header.size() != n) header.clear();

    const bool numbered = counts_up(column) && (n > 3 || !header.empty());
    const bool reordered = is_reordering(header, column);
    const bool labelled = are_names(column) ||
                          (outline.width == n + 1 && (header == column || reordered || numbered));
    const bool lacks_diagonal =
        labelled && n > 2 && outline.first_row.size() == 1 && outline.width == n;
    if (outline.width != n + (labelled ? 1 : 0) && !lacks_diagonal) return std::nullopt;
    if (!labelled) return MatrixFrame{0, 0, n, sheet.header().size() == n ? header : Cells{}};
    if (reordered) return MatrixFrame{0, 1, n, column, header};
    if (are_names(column)) refuse_stray_label(sheet, header, column);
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

/// Cells may be empty if a whole triangle is, on the diagonal of a graph, or for a missing road.
class MatrixCells {
public:
    MatrixCells(const Sheet& sheet, const MatrixFrame& frame, std::optional<Kind> kind)
        : sheet_(&sheet), frame_(&frame), kind_(kind) {
        const std::size_t n = frame.size;
        if (n * n > 2 * sheet.text().body().size()) fail_row(n - 1);
        if (!frame.column_labels.empty()) {
            std::map<std::string_view, std::size_t> places;
            for (std::size_t k = 0; k < n; ++k) places[frame.column_labels[k]] = k;
            for (const std::string_view label : frame.labels) column_of_.push_back(places[label]);
            return;
        }
        const Cells last = row(n - 1);
        const auto filled = std::ranges::count_if(last, [](auto cell) { return !cell.empty(); });
        // The last city's only road, where a triangle would have its diagonal's 0.
        const bool is_road = kind == Kind::tsp && filled == 1 && last.size() < n &&
                             is_full(n - 1) && last.back() != "0";
        // With two rows, one missing cell looks like a triangle, and may be one.
        lower_only_ = row(0).size() <= 1 && n > 1;
        upper_only_ = !lower_only_ && filled <= 1 && n > 2 && !is_road;
        upper_only_ =
            upper_only_ || (n == 2 && !lower_only_ && last.size() == 2 && last[0].empty());
    }

    void read_row(std::size_t i, std::span<double> values) const {
        const std::size_t n = frame_->size;
        const Cells cells = whole_row(i);
        const bool hollow = is_graph_kind(kind_);
        if (hollow && (lower_only_ || upper_only_)) require_zero_diagonal(i, cells[i]);
        for (std::size_t j = 0; j < n; ++j) {
            const std::string_view cell = cells[column_of_.empty() ? j : column_of_[j]];
            const bool absent = (lower_only_ && j > i) || (upper_only_ && j < i);
            if (absent && !cell.empty()) fail_row(lower_only_ ? 0 : n - 1);
            values[j] =
                absent || (i == j && hollow) ? 0 : value(cell, sheet_->line(frame_->top + i));
        }
    }

private:
    [[nodiscard]] Cells row(std::size_t i) const {
        Cells cells = sheet_->cells(frame_->top + i);
        if (frame_->left == 1 && !cells.empty()) cells.erase(cells.begin());
        return cells;
    }

    /// Whether the row has a cell, empty or not, in every column.
    [[nodiscard]] bool is_full(std::size_t i) const {
        return sheet_->width(frame_->top + i) >= frame_->left + frame_->size;
    }

    [[nodiscard]] Cells whole_row(std::size_t i) const {
        const std::size_t n = frame_->size;
        Cells cells = row(i);
        if (upper_only_ && cells.size() == n - i && !cells[0].empty())
            cells.insert(cells.begin(), i, "");
        // A graph's row may end before its diagonal, and a tour's in empty cells.
        const bool ends_on_diagonal = lower_only_ || i + 1 == n;
        const std::size_t needed = ends_on_diagonal ? i + (is_graph_kind(kind_) ? 0 : 1) : n;
        const bool is_short =
            cells.size() < needed &&
            (kind_ != Kind::tsp || sheet_->width(frame_->top + i) < frame_->left + needed);
        if (cells.size() > n || is_short) fail_row(i);
        cells.resize(n);
        return cells;
    }

    [[nodiscard]] double value(std::string_view cell, std::size_t line) const {
        if (kind_ == Kind::tsp) return sheet_->text().distance(cell, line);
        if (!kind_ && (cell.empty() || !is_digit(cell.back())) && is_no_road(cell)) {
            sheet_->text().fail(
                line, (cell.empty() ? "a cell is empty" : shown(cell) + " is not a finite number") +
                          ". Put a weight there, or pass --problem tsp if it is a missing road.");
        }
        return sheet_->text().number(cell, line);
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
    std::optional<Kind> kind_;
    std::vector<std::size_t> column_of_;  ///< by row, if the columns are in another order
    bool lower_only_ = false;
    bool upper_only_ = false;
};

}  // namespace

bool has_matrix_shape(const Sheet& sheet) { return find_matrix_frame(sheet).has_value(); }

Claim sniff_matrix(const Clues& clues) {
    const double n = clues.lone_count();
    if (n > 0 && clues.words_after_first() == n * n && clues.lines_after_first() == n) {
        if (!(clues.settings.spin || clues.heading.spins) || !clues.has_entries_from(1))
            return {Grounds::counts};
        return {Grounds::counts,
                "this may be the size of a matrix, or a count above entries 'i j w'. Pass --format "
                "matrix, or delete it and pass --format coo.",
                clues.start.number()};
    }
    if (!clues.sheet) return {};
    const Cells& row = clues.row;
    const bool is_named_entry =
        row.size() == 3 && clues.numbers == 1 && !is_numeric(row[1]) && !is_no_road(row[1]);
    // Lines of terms have a matrix's outline by chance, but do not grow or shrink as a triangle's.
    const auto& widths = clues.widths;
    const bool is_triangle =
        std::ranges::adjacent_find(widths, std::less_equal()) == widths.end() ||
        std::ranges::adjacent_find(widths, std::greater_equal()) == widths.end();
    const bool is_square = !is_named_entry && has_matrix_shape(*clues.sheet) &&
                           (is_triangle || !may_be_terms(clues, 0)) &&
                           square_of_three(clues) != SquareOfThree::entries;
    return {is_square ? Grounds::square : Grounds::leftover};
}

ParsedProblem read_matrix(const Text& text, const ReadSettings& settings) {
    const Sheet sheet(text);
    const auto frame = find_matrix_frame(sheet);
    if (!frame) fail_not_square(sheet);
    const MatrixCells cells(sheet, *frame, settings.kind);
    ParsedProblem reading =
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
