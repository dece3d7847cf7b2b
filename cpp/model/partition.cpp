#include "model/partition.hpp"

#include <algorithm>
#include <cstdlib>
#include <numeric>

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
    std::int64_t unit = 0;
    std::int64_t largest = 0;
    for (const std::int64_t number : numbers) {
        if (unit != 1) unit = std::gcd(unit, number);
        largest = std::max(largest, number);
    }
    if (unit == 0) return 0;
    const std::int64_t sum = total();
    return std::max(sum / unit % 2 * unit, 2 * largest - sum);
}

}  // namespace qals
