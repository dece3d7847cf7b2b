#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "io/formats/readers.hpp"

namespace qals::io {

struct NumberCell {
    std::string_view word;
    std::size_t line;
};

/// The numbers in a common unit of 10^-decimals, digit for digit. Only decimals that no int64 sum
/// can hold are rounded, with a warning.
ParsedProblem exact_partition(const Text& text, const std::vector<NumberCell>& cells);

}  // namespace qals::io
