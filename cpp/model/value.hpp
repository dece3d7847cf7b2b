#pragma once

#include <compare>
#include <string>

#include "model/types.hpp"

namespace qals {

/// An objective: exact for integer and decimal input, a double otherwise.
class Value {
public:
    Value() = default;

    /// `units` / 10^`decimals`.
    static Value exact(Int128 units, int decimals = 0);
    static Value real(double value);

    [[nodiscard]] bool is_exact() const { return exact_; }
    [[nodiscard]] Int128 units() const { return units_; }
    [[nodiscard]] int decimals() const { return decimals_; }
    [[nodiscard]] double to_double() const { return real_; }

    /// Every digit, as a JSON number.
    [[nodiscard]] std::string to_string() const;

    std::partial_ordering operator<=>(const Value& other) const;
    bool operator==(const Value& other) const { return (*this <=> other) == 0; }

private:
    bool exact_ = true;
    int decimals_ = 0;
    Int128 units_ = 0;
    double real_ = 0;
};

}  // namespace qals
