#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include "base/table.hpp"

namespace qals {

/// A double holds every whole number of this many bits.
constexpr int double_bits = std::numeric_limits<double>::digits;

/// The entries of a table as whole numbers of at most `bits` bits, times 2^`exponent`.
struct BinaryGrid {
    int exponent = 0;
    int bits = 0;
};

inline BinaryGrid grid_of(const Table& table) {
    int lowest = std::numeric_limits<int>::max();
    int highest = std::numeric_limits<int>::min();
    for (const double cell : table.cells()) {
        if (cell == 0) continue;
        int top = 0;
        const double mantissa = std::ldexp(std::frexp(std::abs(cell), &top), double_bits);
        const int zeros = std::countr_zero(static_cast<std::uint64_t>(mantissa));
        lowest = std::min(lowest, top - double_bits + zeros);
        highest = std::max(highest, top);
    }
    return lowest < highest ? BinaryGrid{lowest, highest - lowest} : BinaryGrid{};
}

/// How many more bits a sum of `count` numbers may need.
inline int bits_to_add(std::size_t count) { return static_cast<int>(std::bit_width(count)); }

}  // namespace qals
