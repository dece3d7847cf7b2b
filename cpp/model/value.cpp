#include "model/value.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>

namespace qals {
namespace {

std::optional<Int128> with_more_decimals(Int128 units, int extra) {
    for (; extra > 0; --extra) {
        if (__builtin_mul_overflow(units, 10, &units)) return std::nullopt;
    }
    return units;
}

}  // namespace

Value Value::exact(Int128 units, int decimals) {
    Value value;
    value.units_ = units;
    value.decimals_ = decimals;
    value.real_ = static_cast<double>(units) / std::pow(10.0, decimals);
    return value;
}

Value Value::real(double value) {
    Value result;
    result.exact_ = false;
    result.real_ = value + 0.0;  // turns -0 into 0
    return result;
}

std::string Value::to_string() const {
    if (!exact_) {
        std::array<char, 32> text{};
        return {text.data(), std::to_chars(text.data(), text.data() + text.size(), real_).ptr};
    }
    std::string digits;
    auto rest = static_cast<UInt128>(units_ < 0 ? -units_ : units_);
    for (int place = 0; rest != 0 || place <= decimals_; ++place, rest /= 10) {
        if (place == decimals_ && !digits.empty()) digits += '.';
        const auto digit = static_cast<int>(rest % 10);
        const bool trailing_zero = digit == 0 && digits.empty() && place < decimals_;
        if (!trailing_zero) digits += static_cast<char>('0' + digit);
    }
    if (units_ < 0) digits += '-';
    std::reverse(digits.begin(), digits.end());
    return digits;
}

std::partial_ordering Value::operator<=>(const Value& other) const {
    if (exact_ && other.exact_) {
        const auto left = with_more_decimals(units_, other.decimals_ - decimals_);
        const auto right = with_more_decimals(other.units_, decimals_ - other.decimals_);
        if (left && right) return *left <=> *right;
    }
    return real_ <=> other.real_;
}

}  // namespace qals
