// A dense matrix as people save it: square or one triangle, with or without labels.
#include "io/formats/entries.hpp"
#include "io/formats/shapes.hpp"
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
        const Cells cells = sheet.cells(row);
        outline.first_column.push_back(cells.empty() ? "" : cells[0]);
        outline.width = std::max(outline.width, cells.size());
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
    if (width <= std::max<std::size_t>(n, 2) && row.size() <= 2 &&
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

    const bool labelled =
        are_names(column) || (outline.width == n + 1 && (header == column || counts_up(column)));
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
        // With two rows, one missing cell looks like a triangle, and may be one.
        lower_only_ = first.size() <= 1 && n > 1;
        upper_only_ = !lower_only_ && filled(last) <= 1 && n > 2;
        upper_only_ =
            upper_only_ || (n == 2 && !lower_only_ && last.size() == 2 && last[0].empty());
    }

    Table read() const {
        const std::size_t n = frame_->size;
        if (n * n > 2 * sheet_->text().body().size()) fail_row(n - 1);
        Table table(n);
        for (std::size_t i = 0; i < n; ++i) {
            Cells cells = row(i);
            if (upper_only_ && cells.size() == n - i) cells.insert(cells.begin(), i, "");
            if (cells.size() > n ||
                cells.size() + (ignore_diagonal_ ? 1 : 0) < (lower_only_ ? i + 1 : n))
                fail_row(i);
            cells.resize(n);
            for (std::size_t j = 0; j < n; ++j) {
                const bool absent = (lower_only_ && j > i) || (upper_only_ && j < i);
                if (absent && !cells[j].empty()) fail_row(lower_only_ ? 0 : n - 1);
                if (absent || (i == j && ignore_diagonal_)) continue;
                table(i, j) = sheet_->text().number(cells[j], sheet_->line(frame_->top + i));
            }
        }
        return table;
    }

private:
    [[nodiscard]] Cells row(std::size_t i) const {
        const Cells cells = sheet_->cells(frame_->top + i);
        return frame_->left == 0 ? cells : after_first(cells);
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

/// Fills the empty half of a triangular table from the other.
void mirror_triangle(Table& table) {
    bool lower = false;
    bool upper = false;
    for (std::size_t i = 0; i < table.size(); ++i) {
        for (std::size_t j = 0; j < i; ++j) {
            lower = lower || table(i, j) != 0;
            upper = upper || table(j, i) != 0;
        }
    }
    if (lower && upper) return;
    for (std::size_t i = 0; i < table.size(); ++i) {
        for (std::size_t j = 0; j < i; ++j) table(i, j) = table(j, i) = table(i, j) + table(j, i);
    }
}

/// x^T Q x, or for a cut the upper triangle. Mirror entries become one term where that is exact.
Quadratic matrix_model(const Table& table, Quadratic::Form form) {
    Quadratic model{form, std::vector<double>(table.size()), {}};
    for (Variable i = 0; i < table.size(); ++i) {
        model.linear[i] = table(i, i);
        for (Variable j = i + 1; j < table.size(); ++j) {
            double weight = table(i, j);
            const double mirror = form == Quadratic::Form::cut ? 0 : table(j, i);
            if (weight == mirror || std::abs(weight + mirror) < 0x1p53) {
                weight += mirror;
            } else if (mirror != 0) {
                model.terms.push_back({j, i, mirror});
            }
            if (weight != 0) model.terms.push_back({i, j, weight});
        }
    }
    return model;
}

Reading matrix_problem(const Text& text, Table table, std::optional<Kind> kind) {
    if (kind == Kind::tsp || kind == Kind::maxcut) mirror_triangle(table);
    if (kind == Kind::tsp) return {"distance matrix", Tsp{std::move(table), {}}};
    if (kind == Kind::maxcut) {
        if (!table.is_symmetric())
            text.fail(0,
                      "a graph's matrix must be symmetric or triangular, and this one is neither.");
        return {"adjacency matrix",
                matrix_model(table, Quadratic::Form::cut),
                Sense::max,
                {},
                edges_counted_once};
    }
    Quadratic model = matrix_model(table, Quadratic::Form::binary);
    const bool hollow = model.size() > 2 && model.linear == std::vector<double>(model.size());
    Reading reading{"dense matrix", std::move(model)};
    reading.counting = std::string("x^T Q x, with all ") + counted_once;
    if (hollow && !kind)
        reading.remarks.emplace_back(
            "its diagonal is 0: for a graph use --problem maxcut, for distances --problem tsp");
    return reading;
}

}  // namespace

bool has_matrix_shape(const Sheet& sheet) { return find_matrix_frame(sheet).has_value(); }

Reading read_matrix(const Text& text, const ReadSettings& settings) {
    const Sheet sheet(text);
    const auto frame = find_matrix_frame(sheet);
    if (!frame) fail_not_square(sheet);
    const bool ignore_diagonal = settings.kind == Kind::tsp || settings.kind == Kind::maxcut;
    Reading reading =
        matrix_problem(text, MatrixCells(sheet, *frame, ignore_diagonal).read(), settings.kind);
    for (const std::string_view cell : frame->labels) reading.labels.push_back(label_of(cell));
    if (settings.kind != Kind::tsp) {
        index_distinct(text.name(), reading.labels);
        if (reading.labels.empty()) reading.labels = numbered_labels({0, frame->size});
    }
    if (frame->top == 1) {
        reading.remarks.push_back("the heading ends on line " + std::to_string(sheet.line(0)));
    } else {
        sheet.remark_on_heading(reading.remarks);
    }
    return reading;
}

}  // namespace qals::io
