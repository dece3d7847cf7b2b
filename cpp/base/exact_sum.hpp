#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <span>

#include "base/value.hpp"

namespace qals {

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
