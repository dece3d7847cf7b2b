#include "model/partition.hpp"

#include <algorithm>
#include <cstdlib>

#include "base/numbers.hpp"

namespace qals {

std::int64_t Partition::total() const {
    return std::accumulate(numbers.begin(), numbers.end(), std::int64_t{0});
}

std::int64_t Partition::imbalance(const Bits& bits) const {
    std::int64_t sum = 0;
    for (std::size_t i = 0; i < size(); ++i) sum += bits[i] != 0 ? numbers[i] : -numbers[i];
    return sum;
}

Value Partition::score(const Bits& bits) const {
    return Value::exact(std::abs(imbalance(bits)), decimals);
}

std::int64_t Partition::lower_bound() const {
    const std::int64_t unit = common_divisor(numbers);
    if (unit == 0) return 0;
    const std::int64_t sum = total();
    return std::max(sum / unit % 2 * unit, 2 * std::ranges::max(numbers) - sum);
}

}  // namespace qals
