#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>

#include "base/numbers.hpp"

namespace qals {

/// What there is to know about some finite doubles to tell whether their sums can be rounded. All
/// are multiples of one power of two, and a double holds 53 bits from that one up.
struct Magnitudes {
    static constexpr int double_bits = std::numeric_limits<double>::digits;

    Magnitudes() = default;
    explicit Magnitudes(std::span<const double> numbers) {
        for (const double number : numbers) add(number);
    }

    void add(double number) {
        if (number == 0) return;
        // A double is its 52 low bits and an implied 1 above them, in units of 2^(field - 1075).
        const auto word = std::bit_cast<std::uint64_t>(std::abs(number));
        const int last =
            std::max(static_cast<int>(word >> 52), 1) - 1075 + std::countr_zero(word | 1ULL << 52);
        exponent = largest == 0 ? last : std::min(exponent, last);
        largest = std::max(largest, std::abs(number));
        total += std::abs(number);
    }

    /// In units of 2^`exponent`, the bits of the largest.
    [[nodiscard]] int bits() const { return largest == 0 ? 0 : std::ilogb(largest) + 1 - exponent; }
    [[nodiscard]] bool are_whole() const { return exponent >= 0; }
    /// Whether all are whole, and no result of a size up to `reach` is rounded.
    [[nodiscard]] bool are_exact_up_to(double reach) const {
        return are_whole() && reach < largest_exact_whole;
    }

    int exponent = 0;  ///< each is a multiple of 2 to this power
    double largest = 0;
    double total = 0;  ///< of their sizes
};

}  // namespace qals
