#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <string>

#include "base/types.hpp"

namespace qals {

/// Kulisch's long accumulator: a fixed-point number with room for any sum of finite doubles and
/// of products of two, so that nothing is ever rounded.
class LongSum {
public:
    void add(double number);
    void add_product(double left, double right);
    void add_whole(Int128 number);
    void subtract(const LongSum& other);

    /// The nearest double, ties to even.
    [[nodiscard]] double rounded() const;
    [[nodiscard]] bool is_whole() const;
    /// The sum, if it is whole and so small that the difference of two such still fits.
    [[nodiscard]] std::optional<Int128> narrow() const;
    /// The whole part in decimal.
    [[nodiscard]] std::string digits() const;

    std::strong_ordering operator<=>(const LongSum& other) const;

private:
    static constexpr int limb_bits = 32;
    /// The least product is 2^-2148, and the greatest below 2^2048.
    static constexpr int fraction_limbs = 68;
    static constexpr int point = fraction_limbs * limb_bits;
    /// Least significant first. Each has 31 spare bits, so carries can wait.
    using Limbs = std::array<std::int64_t, 2 * std::size_t{fraction_limbs}>;

    struct Magnitude {
        Limbs limbs;
        bool negative;
        int top;  ///< the place of the highest 1, or -1
    };

    static void carry(Limbs& limbs);
    void add_scaled(std::int64_t mantissa, int exponent);
    [[nodiscard]] Magnitude magnitude() const;

    Limbs limbs_{};
    std::uint32_t uncarried_ = 0;
};

}  // namespace qals
