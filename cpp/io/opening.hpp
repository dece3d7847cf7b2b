#pragma once

#include <cmath>
#include <vector>

#include "base/decimal.hpp"
#include "io/text/lines.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {

/// The first lines of numbers. A word that is no plain whole number, 0 or above, stands as -1.
class Opening {
public:
    explicit Opening(const Text& text) : start_(text) {
        bool more = start_.next_numeric();
        for (Lines lines = start_; more && rows_.size() < 5; more = lines.next()) {
            std::vector<double>& row = rows_.emplace_back();
            for (const std::string_view word : lines.words()) {
                const auto plain = plain_spelling(word, DecimalMark::point);
                const double value = plain ? parse_double(*plain).value_or(-1) : -1;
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

}  // namespace qals::io
