#pragma once

#include <cstddef>
#include <string>
#include <string_view>

// Lists as Python, NumPy and MATLAB print them. Those of plain numbers are tables like any other.
namespace qals::io {

/// Where a list or a dict opens on `line`, alone or after "Q =" or "array(". Otherwise `nowhere`.
std::size_t literal_start(std::string_view line);

/// Turns the nested list that opens at `start` into one row of words a line.
std::string list_as_rows(std::string_view body, std::size_t start);

/// Refuses brackets that nest deeper than the limit, since parsers recurse on them.
void check_nesting(const std::string& name, std::string_view text);

}  // namespace qals::io
