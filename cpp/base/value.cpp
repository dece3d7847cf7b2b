#include "base/value.hpp"

#include <algorithm>
#include <charconv>

#include "base/exact_sum.hpp"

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

Value Value::sum(Int128 whole) {
    Value value = exact(whole);
    value.is_sum_ = true;
    return value;
}

Value Value::sum(const LongSum& total) {
    if (const std::optional<Int128> whole = total.narrow()) return sum(*whole);
    Value value = real(total.rounded());
    value.is_sum_ = true;
    value.long_ = std::make_shared<const LongSum>(total);
    return value;
}

LongSum Value::as_long_sum() const {
    if (long_) return *long_;
    LongSum total;
    total.add_whole(units_);
    return total;
}

Value Value::operator-() const {
    if (!is_sum_) return exact_ ? exact(-units_, decimals_) : real(-real_);
    if (exact_) return sum(-units_);
    LongSum negated;
    negated.subtract(*long_);
    return sum(negated);
}

double Value::minus(const Value& other) const {
    if (exact_ && other.exact_ && decimals_ == other.decimals_) {
        return exact(units_ - other.units_, decimals_).real_;
    }
    if (!is_sum_ || !other.is_sum_) return real_ - other.real_;
    LongSum difference = as_long_sum();
    difference.subtract(other.as_long_sum());
    return difference.rounded();
}

bool Value::has_every_digit() const { return exact_ || (long_ && long_->is_whole()); }

std::string Value::to_string() const {
    if (long_ && long_->is_whole()) return long_->digits();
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
    // Rounding never reverses an order, so only a tie needs a closer look.
    if (real_ == other.real_ && is_sum_ && other.is_sum_)
        return as_long_sum() <=> other.as_long_sum();
    return real_ <=> other.real_;
}

}  // namespace qals
