#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/types.hpp"
#include "base/value.hpp"

namespace qals {

/// Number partitioning. Its QUBO has rank one, so the numbers are all that is stored.
struct Partition {
    /// In units of 10^-decimals. None is negative, and their sum is below 2^62.
    std::vector<std::int64_t> numbers;
    int decimals = 0;

    [[nodiscard]] std::size_t size() const { return numbers.size(); }
    [[nodiscard]] std::int64_t total() const;
    /// The sum of the numbers whose bit is 1, less the sum of the others.
    [[nodiscard]] std::int64_t imbalance(const Bits& bits) const;
    [[nodiscard]] Value score(const Bits& bits) const;
    /// No difference is smaller: by parity, or since one number outweighs all the others.
    [[nodiscard]] std::int64_t lower_bound() const;
};

}  // namespace qals
