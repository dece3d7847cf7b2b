#include "io/clues.hpp"

#include "base/decimal.hpp"
#include "io/limits.hpp"

namespace qals::io {

std::optional<Lines> Clues::keyword_line(Names keys, Names values) const {
    Lines lines(text);
    // A title may hold numbers. A model has few lines that start with one, hence the second limit.
    for (int numeric = 0, others = 0; numeric < 3 && others < 1000 && lines.next();) {
        const std::string_view key = lines[0].substr(0, lines[0].find(':'));
        if (is_one_of(key, keys) && (values.size() == 0 || is_one_of(lines[1], values)))
            return lines;
        if (!is_one_of(key, {"c"})) ++(is_numeric(key) ? numeric : others);
    }
    return std::nullopt;
}

void Clues::read_opening() {
    bool more = start.next_numeric();
    for (Lines lines = start; more && rows() < 5; more = lines.next()) {
        std::vector<double>& values = opening_.emplace_back();
        for (const std::string_view word : lines.words()) {
            const auto plain = plain_spelling(word, DecimalMark::point);
            const double value = plain ? parse_double(*plain).value_or(-1) : -1;
            values.push_back(value >= 0 && value == std::trunc(value) ? value : -1);
        }
    }
    // The header of an edge list may end in a remark.
    if (width(0) > 2 && !is_numeric(start[2]) && width(1) == 3 &&
        !is_numeric(start[width(0) - 1]) && at(0, 0) >= std::max(at(1, 0), at(1, 1)) &&
        at(0, 1) == lines_after_first()) {
        opening_[0].resize(2);
    }
    for (Lines lines(text); lines.next();) {
        if (is_numeric(lines.last_word())) widths.push_back(lines.size());
        if (text.body().size() - lines.bytes_left() > sample_bytes)
            lines.skip_to_last(sample_bytes);
    }
}

void Clues::read_sheet() {
    const std::size_t middle = sheet.emplace(text).rows() / 2;
    if (sheet->rows() == 0) {
        text.fail(0,
                  "it holds no rows of numbers, nor any format that qals knows. Check the file, or "
                  "name one with --format.");
    }
    row = sheet->cells(middle);
    if (row.empty()) text.fail(sheet->line(middle), "this row holds no value. Delete it.");
    numbers = static_cast<std::size_t>(std::ranges::count_if(row, is_numeric));
    named = numbers < row.size() && !row[0].empty();
}

bool Clues::has_entries_from(std::size_t first) const {
    for (std::size_t k = first; k < rows(); ++k) {
        if (width(k) != 3 || !starts_with_indices(k)) return false;
    }
    return true;
}

double Clues::lone_count() const {
    const bool above_header = width(1) == 2 && width(2) == 3;
    const bool alone = width(0) == 1 && width(1) >= 2 && !above_header && kind != Kind::tsp;
    return alone ? std::max(at(0, 0), 0.0) : 0;
}

double Clues::words_after_first() const {
    if (!words_) words_ = static_cast<double>(words_left(start));
    return *words_;
}

}  // namespace qals::io
