#pragma once

#include <algorithm>
#include <cmath>

#include "model/table.hpp"

namespace qals {

/// From here on a double no longer tells neighbouring integers apart.
constexpr double end_of_exact_integers = 0x1p53;

inline double largest_magnitude(const Table& table) {
    double largest = 0;
    for (const double cell : table.cells()) largest = std::max(largest, std::abs(cell));
    return largest;
}

}  // namespace qals
