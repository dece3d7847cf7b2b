#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "io/read_problem.hpp"

namespace qals::io {

/// Up to 15 digits with an optional minus: nearly every word of a large file.
inline std::optional<std::int64_t> short_integer(std::string_view word) {
    const bool negative = word.starts_with('-');
    word.remove_prefix(static_cast<std::size_t>(negative));
    if (word.empty() || word.size() > 15) return std::nullopt;
    std::int64_t value = 0;
    for (const char c : word) {
        if (c < '0' || c > '9') return std::nullopt;
        value = value * 10 + (c - '0');
    }
    return value * (1 - 2 * static_cast<std::int64_t>(negative));  // signs defeat branch prediction
}

/// `word` in C's syntax, if it is a finite number when `mark` is the decimal mark. The other mark
/// may group thousands; a plus sign and Fortran's exponent D are fine.
std::optional<std::string> plain_spelling(std::string_view word, DecimalMark mark);

/// Whether `word` is a number under either decimal mark.
bool is_number(std::string_view word);
/// Whether `word` is nan, inf, n/a, a spreadsheet error or the like.
bool is_failed_number(std::string_view word);
/// Whether `word` stands where its writer meant a number to stand.
inline bool is_numeric(std::string_view word) { return is_number(word) || is_failed_number(word); }

/// Whether `word` says that there is no road, in a table of distances: inf, a dash or nothing.
bool is_no_road(std::string_view word);

/// Whether `spelling` is an integer literal that its nearest double, `value`, differs from.
bool is_rounded_integer(std::string_view spelling, double value);
std::string rounded_integer_message(std::string_view spelling);

/// The shortest text that reads back as `value`.
std::string number_text(double value);

}  // namespace qals::io
