#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "model/problem.hpp"

// Values as Python, NumPy and MATLAB print them.
namespace qals::io {

/// Where a list or a dict opens on `line`, alone or after "Q =" or "array(". Otherwise `nowhere`.
std::size_t literal_start(std::string_view line);

/// Turns the nested list that opens at `start` into one row of words a line.
std::string list_as_rows(std::string_view body, std::size_t start);

/// The trimmed parts of `text` between the separators that are in no quotes or brackets.
std::vector<std::string_view> split_outside_brackets(std::string_view text, char separator);

/// Where brackets first nest deeper than the limit, outside quotes. Otherwise `nowhere`.
std::size_t too_deep_at(std::string_view text);
std::string too_deep_message();

struct PrintedValue {
    std::string_view name;  ///< from "name = value", or empty
    std::string_view text;
};

/// The dicts, lists, strings and words in `text`, without the tuples and calls around them.
std::vector<PrintedValue> printed_values(std::string_view text);

bool is_enclosed(std::string_view text, char open, char close);
bool is_python_string(std::string_view text);
/// Without its first and last character, and trimmed.
std::string_view inside(std::string_view text);
/// NumPy 2 prints a number as np.float64(1.5).
std::string_view without_numpy_type(std::string_view text);
Label python_label(std::string_view text);
/// The variables in a key such as (0, 1), (0,) or (), or in JSON's "(0, 1)" or "0,1".
std::vector<std::string_view> key_variables(std::string_view key);

}  // namespace qals::io
