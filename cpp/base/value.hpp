#pragma once

#include <compare>
#include <memory>
#include <string>

#include "base/types.hpp"

namespace qals {

class LongSum;

/// An objective, or a number to compare one with. Two sums compare exactly, even if they round to
/// one double. Against any other number, such as a target, a real sum counts as it is printed.
class Value {
public:
    Value() = default;

    /// `units` / 10^`decimals`.
    static Value exact(Int128 units, int decimals = 0);
    static Value real(double value);
    static Value sum(Int128 whole);
    static Value sum(const LongSum& total);

    /// Whether `units` and `decimals` hold it.
    [[nodiscard]] bool is_exact() const { return exact_; }
    [[nodiscard]] Int128 units() const { return units_; }
    [[nodiscard]] int decimals() const { return decimals_; }
    /// Whether `to_string` rounds nothing. That includes whole numbers too long for `units`.
    [[nodiscard]] bool has_every_digit() const;
    [[nodiscard]] double to_double() const { return real_; }

    /// A JSON number: every digit, or else the shortest that names the nearest double.
    [[nodiscard]] std::string to_string() const;

    Value operator-() const;
    /// This less `other`, rounded only once.
    [[nodiscard]] double minus(const Value& other) const;
    std::partial_ordering operator<=>(const Value& other) const;
    bool operator==(const Value& other) const { return (*this <=> other) == 0; }

private:
    [[nodiscard]] LongSum as_long_sum() const;

    bool exact_ = true;
    bool is_sum_ = false;
    int decimals_ = 0;
    Int128 units_ = 0;
    double real_ = 0;
    std::shared_ptr<const LongSum> long_;  ///< a sum that `units_` cannot hold
};

}  // namespace qals
