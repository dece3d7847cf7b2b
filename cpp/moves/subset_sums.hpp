// Meeting in the middle (Horowitz and Sahni). The sums of all subsets of each half of some numbers
// are sorted, and one pass over both lists then finds the pairs that come nearest to a goal. That
// settles 2k numbers in time 2^k.

#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace qals {

struct SubsetSum {
    std::int64_t sum;
    std::uint32_t members;  ///< bit k stands for the k-th number
};

/// For every subset of at most 32 numbers, in ascending order.
inline std::vector<SubsetSum> sorted_subset_sums(std::span<const std::int64_t> numbers) {
    std::vector<SubsetSum> subsets{{0, 0}};
    for (std::size_t k = 0; k < numbers.size(); ++k) {
        const auto half = std::ssize(subsets);
        subsets.resize(2 * subsets.size());
        std::transform(
            subsets.begin(), subsets.begin() + half, subsets.begin() + half,
            [&](SubsetSum one) { return SubsetSum{one.sum + numbers[k], one.members | 1U << k}; });
        std::ranges::inplace_merge(subsets, subsets.begin() + half, {}, &SubsetSum::sum);
    }
    return subsets;
}

}  // namespace qals
