// Sums that round nothing, so that an objective does not depend on the order of its terms, and two
// solutions compare rightly even where their doubles tie. Whole numbers add in 128 bits. All others
// go to a long accumulator, which is slower and is made only when the first of them comes.

#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <span>

#include "base/value.hpp"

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

/// Whether `number` is a whole number that fits an int64.
inline bool is_whole(double number) {
    return std::abs(number) < 0x1p62 &&
           static_cast<double>(static_cast<std::int64_t>(number)) == number;
}

/// A sum of finite doubles and of their products that rounds nothing. It is quickest for integers.
class ExactSum {
public:
    void add(double number) {
        if (is_whole(number)) {
            whole_ += static_cast<std::int64_t>(number);
        } else {
            rest().add(number);
        }
    }

    /// Quicker than one at a time. It uses `numbers` up.
    void add_all(std::span<double> numbers);

    void add_product(double left, double right) {
        // 2^94 leaves room for 2^32 such products.
        if (is_whole(left) && is_whole(right) && std::abs(left * right) < 0x1p94) {
            whole_ += Int128{static_cast<std::int64_t>(left)} * static_cast<std::int64_t>(right);
        } else {
            rest().add_product(left, right);
        }
    }

    [[nodiscard]] Value value() const {
        if (!rest_) return Value::sum(whole_);
        LongSum total = *rest_;
        total.add_whole(whole_);
        return Value::sum(total);
    }

private:
    LongSum& rest() { return rest_ ? *rest_ : rest_.emplace(); }

    Int128 whole_ = 0;
    std::optional<LongSum> rest_;
};

}  // namespace qals
