#include "io/detect.hpp"

#include <set>

#include "io/formats/shapes.hpp"
#include "io/text/lines.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"
#include "model/exact_sum.hpp"

namespace qals::io {
namespace {

using Guess = std::optional<Detection>;

/// The formats that announce themselves above their first numbers.
Guess by_keywords(const Text& text) {
    if (text.is_json_object() && has_pairs_as_keys(text)) return {{"dict"}};
    if (text.is_json_object())
        return {{contains(text.body(), "\"variable_ids\"") ? "bqpjson" : "dimod-json"}};
    for (const std::string_view stated : text.directives("format")) return {{lowered(stated)}};
    if (contains(lowered(text.body().substr(0, 4096)), "%matrixmarket")) return {{"mtx"}};
    std::string_view previous;
    Lines lines(text);
    for (int numeric = 0; numeric < 3 && lines.next(); previous = lines[0]) {
        const std::string_view key = lines[0].substr(0, lines[0].find(':'));
        if (is_one_of(key, {"p"}) && is_one_of(lines[1], {"qubo"})) return {{"qbsolv"}};
        if (is_one_of(key, {"p"}) && is_one_of(lines[1], {"edge", "edges", "col"}))
            return {{"dimacs"}};
        if (is_one_of(key, {"edge_weight_type", "node_coord_section", "edge_weight_section",
                            "tour_section", "edge_data_section"})) {
            return {{"tsplib"}};
        }
        if (is_one_of(key, {"minimize", "maximize", "minimise", "maximise"})) {
            if (previous.size() == 3 && lines.size() == 1) return {{"qplib"}};
            if (contains(lowered(text.body().substr(text.body().size() - lines.bytes_left(), 200)),
                         "obj")) {
                lines.fail(
                    "this is an LP file, which qals does not read. Load it with dimod.lp.load, "
                    "convert it with dimod.cqm_to_bqm, and save that.");
            }
        }
        if (is_numeric(key)) ++numeric;
    }
    const std::string start = lowered(text.body().substr(0, 4096));
    if (contains(start, "vartype=") || contains(start, "vartype:")) return {{"coo"}};
    return std::nullopt;
}

/// The first lines of numbers. A word that is no plain whole number, 0 or above, stands as -1.
class Opening {
public:
    explicit Opening(const Text& text) : start_(text) {
        bool more = start_.next_numeric();
        for (Lines lines = start_; more && rows_.size() < 5; more = lines.next()) {
            std::vector<double>& row = rows_.emplace_back();
            for (const std::string_view word : lines.words()) {
                const auto plain = plain_spelling(word, DecimalMark::point);
                const double value = plain ? std::strtod(plain->c_str(), nullptr) : -1;
                row.push_back(value >= 0 && value == std::trunc(value) ? value : -1);
            }
        }
        // The header of an edge list may end in a remark.
        if (width(0) > 2 && !is_numeric(start_[2]) && width(1) == 3 &&
            !is_numeric(start_[width(0) - 1]) && at(0, 0) >= std::max(at(1, 0), at(1, 1)) &&
            at(0, 1) == lines_after_first()) {
            rows_[0].resize(2);
        }
    }

    [[nodiscard]] std::size_t rows() const { return rows_.size(); }
    [[nodiscard]] std::size_t width(std::size_t row) const {
        return row < rows() ? rows_[row].size() : 0;
    }
    [[nodiscard]] double at(std::size_t row, std::size_t k) const {
        return k < width(row) ? rows_[row][k] : -1;
    }
    [[nodiscard]] bool starts_with_indices(std::size_t row) const {
        return at(row, 0) >= 0 && at(row, 1) >= 0;
    }
    [[nodiscard]] double lines_after_first() const {
        return static_cast<double>(start_.lines_left());
    }
    [[nodiscard]] double words_after_first() const {
        return static_cast<double>(words_left(start_));
    }
    [[nodiscard]] const Lines& start() const { return start_; }

private:
    Lines start_;
    std::vector<std::vector<double>> rows_;
};

/// A first line of one count: OR-Library's problems, a QAP's facilities or a matrix's rows.
Guess after_one_count(const Opening& opening, const ReadSettings& settings) {
    const double n = opening.at(0, 0);
    if (opening.width(0) != 1 || n < 1 || opening.width(1) < 2) return std::nullopt;
    const bool has_entries = opening.width(2) == 3 && opening.width(3) <= 3;
    if (opening.width(1) == 2 && opening.starts_with_indices(1) &&
        (has_entries || (opening.at(1, 1) == 0 && n == 1))) {
        return {{"orlib"}};
    }
    const double words = opening.words_after_first();
    if (words == 2 * n * n) return {{"qaplib"}};
    if (words == n * n && opening.lines_after_first() == n) {
        if (!settings.kind && opening.start().text().has_extension(".dat")) return {{"qaplib"}};
        return {{"matrix"}};
    }
    if (words == n) return {{"numbers"}};
    if (words == 2 * n && opening.width(1) == 2 && opening.lines_after_first() == n)
        return {{"cities"}};
    const bool is_triangle = opening.width(1) == 2 && opening.width(2) != 2;
    if (is_triangle) return std::nullopt;
    if (opening.width(1) == 3 && opening.width(4) == 3 && n != 3 &&
        opening.starts_with_indices(1)) {
        opening.start().fail(
            "one count stands above lines 'i j w'. Make it 'n m', the counts of variables and "
            "entries, or delete it.");
    }
    return {{"qaplib"}};
}

/// A first line of two counts: an edge list's header, or the size of a matrix or a QAP.
Guess after_two_counts(const Opening& opening, const ReadSettings& settings) {
    if (opening.width(0) != 2 || !opening.starts_with_indices(0)) return std::nullopt;
    const double n = opening.at(0, 0);
    const double m = opening.at(0, 1);
    if (opening.rows() == 1) {
        if (m == 0 || settings.kind) return {{"edges"}};
        opening.start().fail("the file ends here, but as a header this promises " + number_text(m) +
                             " entries. Download it again, or pass --problem npp if these are "
                             "numbers to partition.");
    }
    if (opening.width(1) == 3 && opening.starts_with_indices(1) && n > 0) return {{"edges"}};
    if (opening.width(1) == 2 && (opening.rows() > 2 || settings.kind == Kind::maxcut)) {
        bool fits = true;
        for (std::size_t row = 1; row < opening.rows(); ++row) {
            fits = fits && opening.starts_with_indices(row) &&
                   std::max(opening.at(row, 0), opening.at(row, 1)) <= n;
        }
        const double lines = opening.lines_after_first();
        if (fits && (m == lines || (m > lines && settings.kind == Kind::maxcut)))
            return {{"edges"}};
    }
    if (opening.width(1) == 3 && m == opening.lines_after_first()) return {{"edges"}};
    return std::nullopt;
}

/// QAPLIB's size with a known optimum after it, or QAPLIB's solution.
Guess after_size_and_cost(const Opening& opening) {
    const double n = opening.at(0, 0);
    if (opening.width(0) > 3 || n < 4 || opening.width(1) <= 3) return std::nullopt;
    const double words = opening.words_after_first();
    if (words == 2 * n * n || (words == n && opening.width(0) == 2)) return {{"qaplib"}};
    return std::nullopt;
}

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
        return {"matrix", "for three entries 'i j w' use --format coo"};
    }
    const bool gapless = *indices.begin() <= 1 &&
                         *indices.rbegin() - *indices.begin() < static_cast<double>(indices.size());
    if (!gapless && (!ordered || *indices.rbegin() > 6))
        return {"matrix", "for three entries 'i j w' use --format coo"};
    if (ordered && gapless && text.delimiter() == ' ')
        return {"coo", "for a 3 x 3 matrix use --format matrix"};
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
    if (text.delimiter() == ' ')
        return {"coo", "for a matrix under column numbers use --format matrix"};
    return {"matrix", "for entries 'i j w' use --format coo"};
}

/// One row is a list of numbers, unless it makes more sense as a 1 x 1 matrix or as one entry.
Detection settle_one_row(const Text& text, const Cells& row) {
    const bool negative = row.back().starts_with('-');
    if (row.size() == 1 && negative) return {"matrix"};
    if (row.size() == 3 && (negative || row[0] == "0" || text.has_extension(".coo"))) {
        return {"coo", "for three numbers to partition use --problem npp"};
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

/// Edges with NetworkX's attributes, or with --problem maxcut edges between named vertices.
bool is_list_of_pairs(const Text& text, const ReadSettings& settings) {
    Lines lines(text);
    if (!lines.next()) return false;
    if (lines[2].starts_with('{') && trimmed(lines.content()).ends_with('}')) return true;
    if (settings.kind != Kind::maxcut) return false;
    const auto is_named_pair = [&] {
        const Cells cells = split_row(text, lines.number(), lines.content());
        return cells.size() == 2 && !is_numeric(cells[0]) && !is_numeric(cells[1]);
    };
    if (!is_named_pair()) return false;
    return !lines.next() || (is_named_pair() && (!lines.next() || is_named_pair()));
}

/// Rows with names or of equal length, once the formats that start with counts are ruled out.
Detection by_table_shape(const Text& text, const Opening& opening, const ReadSettings& settings) {
    const Sheet sheet(text);
    if (sheet.rows() == 0) {
        text.fail(0,
                  "it holds no rows of numbers, nor any format that qals knows. Check the file, or "
                  "name one with --format.");
    }
    const Cells sample = sheet.cells(sheet.rows() / 2);
    const auto numbers =
        static_cast<std::size_t>(std::count_if(sample.begin(), sample.end(), is_numeric));
    if (sample.empty())
        text.fail(sheet.line(sheet.rows() / 2), "this row holds no value. Delete it.");
    const bool named = numbers < sample.size() && !sample[0].empty();
    const bool open = !settings.kind;
    if (settings.kind != Kind::tsp && names_entry_columns(sheet, named)) return {"coo"};

    if (has_coordinate_columns(sheet) && (open || settings.kind == Kind::tsp)) {
        const bool labels_a_matrix =
            has_matrix_shape(sheet) && (!named || sheet.column({lowered(sample[0])}));
        return {labels_a_matrix && (open || named) ? "matrix" : "cities"};
    }
    if (open && sheet.rows() == 1 && (!named || sample.size() > 3))
        return settle_one_row(text, sample);
    if (open && sheet.rows() == 2 && sample.size() == 1 && sheet.cells(0).size() == 1)
        return {"numbers"};
    if (settings.kind == Kind::tsp && has_two_columns(sheet)) return {"cities"};
    if (settings.kind == Kind::maxcut &&
        (has_two_columns(sheet) ||
         (sheet.cells(0).size() == 2 && numbers == 2 && sample.size() == 2 && sample[1] != "0")))
        return {"coo"};
    if (has_matrix_shape(sheet) &&
        !(sample.size() == 3 && numbers == 1 && !is_numeric(sample[1]) && !sample[1].empty())) {
        const bool bare = sheet.header().empty() && settings.kind != Kind::tsp;
        return bare ? settle_bare_square(text, opening, sheet.rows()) : Detection{"matrix"};
    }
    if (settings.kind == Kind::tsp) return {numbers > 3 ? "matrix" : "cities"};
    if (sample.size() == 3 && numbers == 1 && is_numeric(sample[2])) return {"coo"};
    if (open && named && numbers == 2) return {"cities", "for a column of numbers use --column"};
    if (sample.size() == 3 && numbers == 3 &&
        (opening.starts_with_indices(0) || opening.starts_with_indices(1)) &&
        (all_digits(sample[1]) || !sheet.is_index(0)))
        return {"coo"};
    if (sample.size() == 2 && settings.kind == Kind::maxcut) return {"coo"};
    if (open && sample.size() == 3 && sheet.is_index(0)) return {"cities"};
    if (open &&
        (numbers <= 1 || (sample.size() == 2 && sheet.header().size() == 2 && sheet.is_index(0))))
        return {"numbers"};
    if (open && sample.size() == 2) {
        text.fail(sheet.line(0),
                  "two columns may be numbers, cities or edges. Pass --problem npp, --problem tsp "
                  "or --problem maxcut.");
    }
    return {"matrix"};
}

/// Saves building a sheet of a file that may have millions of lines.
bool is_plainly_coo(const Text& text, const Opening& opening) {
    Lines first(text);
    if (!first.next() || first.number() != opening.start().number() || opening.rows() < 5)
        return false;
    for (std::size_t row = 0; row < opening.rows(); ++row) {
        if (opening.width(row) != 3 || !opening.starts_with_indices(row)) return false;
    }
    return true;
}

}  // namespace

Detection detect_format(const Text& text, const ReadSettings& settings) {
    if (auto found = by_keywords(text)) return *found;
    if (settings.kind == Kind::npp || !settings.column.empty()) return {"numbers"};
    if (settings.kind == Kind::qap) return {"qaplib"};
    if (is_list_of_pairs(text, settings)) return {"pairs"};
    const Opening opening(text);
    if (settings.kind != Kind::tsp) {
        if (is_plainly_coo(text, opening)) return {"coo"};
        if (auto found = after_one_count(opening, settings)) return *found;
        if (auto found = after_two_counts(opening, settings)) return *found;
        if (auto found = after_size_and_cost(opening)) return *found;
    }
    return by_table_shape(text, opening, settings);
}

}  // namespace qals::io
