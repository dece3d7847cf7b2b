#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <numeric>
#include <optional>
#include <span>
#include <utility>

namespace qals {

/// A double holds every whole number up to this size.
inline constexpr double largest_exact_whole = 0x1p53;

/// The share of a result that a few roundings in a row can change: each changes 2^-53 at most.
inline constexpr double few_roundings = 0x1p-50;

/// What rounding takes from `left` + `right`, exactly (Knuth's two-sum).
inline double addition_error(double left, double right) {
    const double sum = left + right;
    const double taken = sum - left;
    return (left - (sum - taken)) + (right - taken);
}

inline bool adds_exactly(double left, double right) { return addition_error(left, right) == 0; }

/// Decimals with fewer units than this, which is up to 15 digits, all round to different doubles.
inline constexpr double most_decimal_units = 1e15;

/// The least power of ten that makes a whole number of the decimal that `number` was read from.
/// Nothing if that decimal is too long to be known from the double.
inline std::optional<double> decimal_scale(double number) {
    constexpr double last_exact_power = 1e22;
    if (std::floor(number) == number) return 1;
    for (double scale = 10; scale <= last_exact_power; scale *= 10) {
        if (!(std::abs(number) * scale < most_decimal_units)) break;
        if (std::round(number * scale) / scale == number) return scale;
    }
    return std::nullopt;
}

/// That decimal less `number`, as in 0.1 - 0.1000000000000000055.
inline std::optional<double> decimal_error(double number) {
    const std::optional<double> scale = decimal_scale(number);
    if (!scale || std::isinf(number)) return std::nullopt;
    return -std::fma(number, *scale, -std::round(number * *scale)) / *scale;
}

/// The greatest common divisor of whole numbers that fit an int64, or 0 if all are 0.
template <class Range, class Projection = std::identity>
std::int64_t common_divisor(const Range& items, Projection number_of = {}) {
    std::int64_t divisor = 0;
    for (const auto& item : items) {
        divisor = std::gcd(divisor, static_cast<std::int64_t>(std::invoke(number_of, item)));
        if (divisor == 1) break;
    }
    return divisor;
}

/// The same for two doubles, by Euclid's algorithm, which rounds nothing.
inline double common_divisor(double left, double right) {
    while (right != 0) right = std::fmod(std::exchange(left, right), right);
    return std::abs(left);
}

/// The middle one of some numbers, or the higher of the middle two. It reorders them.
inline double median(std::span<double> numbers) {
    const auto middle = numbers.begin() + std::ssize(numbers) / 2;
    std::ranges::nth_element(numbers, middle);
    return *middle;
}

}  // namespace qals
