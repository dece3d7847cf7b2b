#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/formats/readers.hpp"

// The cells of a list to partition: their digits, and their units.
namespace qals::io {

struct NumberCell {
    std::string_view word;
    std::size_t line;
};

/// The numbers in a common unit of 10^-decimals, digit for digit. Only decimals that no int64 sum
/// can hold are rounded, with a warning.
ParsedProblem exact_partition(const Text& text, const std::vector<NumberCell>& cells);

/// A table's text with blanks in place of its units, so that "12 kg" and "$12" are numbers.
class BareNumbers {
public:
    /// Units that differ within a column may be parts of names, as in "1st" and "2nd". They stay
    /// if other numbers are there to partition, unless the user picks the column.
    BareNumbers(const Text& text, bool column_is_picked);

    [[nodiscard]] bool had_units() const { return !units_.empty(); }
    [[nodiscard]] const std::string& body() const { return body_; }
    /// The unit that `cell` had, where `bare` is the text of `body()` and holds it.
    [[nodiscard]] std::string_view unit_of(const Text& bare, std::string_view cell) const;

private:
    std::string body_;
    std::map<std::ptrdiff_t, std::string_view> units_;  ///< by the place of their numbers
};

/// The cells after `column` if each is a common unit, as in "12 kg" between blanks. Otherwise none.
Cells units_beside(const Sheet& sheet, std::size_t column);

/// Refuses `cells` unless their `units` are all the same.
void require_one_unit(const Text& text, const std::vector<NumberCell>& cells, const Cells& units);

}  // namespace qals::io
