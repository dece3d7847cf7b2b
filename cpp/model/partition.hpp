#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

#include "base/numbers.hpp"
#include "base/types.hpp"
#include "base/value.hpp"

namespace qals {

/// Number partitioning. Its QUBO has rank one, so the numbers are all that is stored.
struct Partition {
    /// In units of 10^-decimals. None is negative, and their sum is below 2^62.
    std::vector<std::int64_t> numbers;
    int decimals = 0;
    bool is_rounded = false;  ///< the input had more decimals than the sum can hold

    [[nodiscard]] std::size_t size() const { return numbers.size(); }

    [[nodiscard]] std::int64_t total() const {
        return std::accumulate(numbers.begin(), numbers.end(), std::int64_t{0});
    }

    /// The sum of the numbers whose bit is 1, less the sum of the others.
    [[nodiscard]] std::int64_t imbalance(const Bits& bits) const {
        std::int64_t sum = 0;
        for (std::size_t i = 0; i < size(); ++i) sum += bits[i] != 0 ? numbers[i] : -numbers[i];
        return sum;
    }

    [[nodiscard]] Value score(const Bits& bits) const {
        return Value::exact(std::abs(imbalance(bits)), decimals);
    }

    /// No difference is smaller: by parity, or since one number outweighs all the others.
    [[nodiscard]] std::int64_t lower_bound() const {
        const std::int64_t unit = common_divisor(numbers);
        if (unit == 0) return 0;
        const std::int64_t sum = total();
        return std::max(sum / unit % 2 * unit, 2 * std::ranges::max(numbers) - sum);
    }
};

}  // namespace qals
