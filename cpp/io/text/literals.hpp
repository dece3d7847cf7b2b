#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// Values as Python, NumPy and MATLAB print them.
namespace qals::io {

/// Where a list or a dict opens on `line`, alone or after "Q =" or "array(". Otherwise `nowhere`.
std::size_t literal_start(std::string_view line);

/// Turns the nested list that opens at `start` into one row of words a line.
std::string list_as_rows(std::string_view body, std::size_t start);

/// The trimmed parts of `text` between the separators that are in no quotes or brackets.
std::vector<std::string_view> split_outside_brackets(std::string_view text, char separator);

}  // namespace qals::io
