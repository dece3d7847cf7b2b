#pragma once

#include <cmath>
#include <cstdint>

#include "model/value.hpp"

namespace qals {

/// Whether `number` is a whole number that fits an int64.
inline bool is_whole(double number) {
    return std::abs(number) < 0x1p62 &&
           static_cast<double>(static_cast<std::int64_t>(number)) == number;
}

/// A sum that stays exact while its addends are whole, and is compensated once one is not.
class ExactSum {
public:
    void add(double number) {
        if (is_whole(number)) {
            whole_ += static_cast<std::int64_t>(number);
            return;
        }
        exact_ = false;
        const double sum = rest_ + number;
        const double taken = sum - rest_;
        lost_ += (rest_ - (sum - taken)) + (number - taken);
        rest_ = sum;
    }

    void add_product(double left, double right) {
        // 2^96 leaves room for 2^31 such products.
        if (is_whole(left) && is_whole(right) && std::abs(left * right) < 0x1p96) {
            whole_ += Int128{static_cast<std::int64_t>(left)} * static_cast<std::int64_t>(right);
        } else {
            add(left * right);
        }
    }

    [[nodiscard]] Value value() const {
        if (exact_) return Value::exact(whole_);
        return Value::real(static_cast<double>(whole_) + rest_ + lost_);
    }

private:
    bool exact_ = true;
    Int128 whole_ = 0;
    double rest_ = 0;
    double lost_ = 0;
};

}  // namespace qals
