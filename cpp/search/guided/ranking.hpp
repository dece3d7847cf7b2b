#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "base/numbers.hpp"
#include "base/random.hpp"

namespace qals::guided {

/// The indices of the `count` lowest keys, lowest first. Equal keys go by index, so that the
/// result does not depend on the standard library.
inline std::vector<std::uint32_t> lowest(const std::vector<double>& keys, std::size_t count) {
    std::vector<std::uint32_t> order = identity_permutation(keys.size());
    const auto before = [&](std::uint32_t a, std::uint32_t b) {
        return keys[a] != keys[b] ? keys[a] < keys[b] : a < b;
    };
    if (count < order.size()) {
        std::ranges::nth_element(order, order.begin() + static_cast<std::ptrdiff_t>(count), before);
        order.resize(count);
    }
    std::ranges::sort(order, before);
    return order;
}

/// The median of the magnitudes that are not zero, or 0 if there is none.
inline double typical_size(std::vector<double> values) {
    std::erase(values, 0.0);
    if (values.empty()) return 0;
    for (double& value : values) value = std::abs(value);
    return median(values);
}

/// The Euclidean norm, even where the squares would overflow or vanish.
inline double norm(std::span<const double> values) {
    double largest = 0;
    for (const double value : values) largest = std::max(largest, std::abs(value));
    if (largest == 0) return 0;
    double sum = 0;
    for (const double value : values) sum += (value / largest) * (value / largest);
    return largest * std::sqrt(sum);
}

/// Added to a move's delta, T times this makes the move pay with its heat-bath probability.
inline double logistic(Rng& rng) {
    const double share = (static_cast<double>(rng() >> 12) + 0.5) * 0x1p-52;
    return std::log(share / (1 - share));
}

}  // namespace qals::guided
