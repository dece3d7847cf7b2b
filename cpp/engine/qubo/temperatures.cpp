// Temperatures come from the problem itself: from what single moves cost at a first local minimum.
// An anneal starts where about one such move in seven would be accepted, and ends where one in 250
// would.

#include "engine/qubo/temperatures.hpp"

#include <limits>

#include "base/random.hpp"

namespace qals {
namespace {

/// The temperature at which a share `rate` of the moves is accepted. `costs` ascend.
double temperature_accepting(const std::vector<double>& costs, double rate) {
    double low = std::max(costs.front() / 20, std::numeric_limits<double>::min());
    double high = costs.back();
    while (high > low * 1.05) {
        // The ratio of extreme costs would overflow.
        const double middle = low * std::sqrt(std::min(high / low, 0x1p1000));
        double accepted = 0;
        for (const double cost : costs) {
            if (cost > 12 * middle) break;
            accepted += std::exp(-cost / middle);
        }
        (accepted > rate * static_cast<double>(costs.size()) ? high : low) = middle;
    }
    return high;
}

}  // namespace

Temperatures estimate_temperatures(std::span<const double> costs, double spread) {
    constexpr std::size_t enough = 256;
    std::vector<double> uphill;
    const std::size_t stride = costs.size() / enough | 1;
    for (std::size_t k = 0; k < costs.size(); k += stride) {
        if (costs[k] > 1e-9 * spread) uphill.push_back(costs[k]);
    }
    if (uphill.empty()) uphill.push_back(spread > 0 ? spread : 1);
    std::ranges::sort(uphill);

    // A spin glass freezes at about half the spread of its fields, and warmer sweeps are wasted.
    // Penalty terms inflate the spread, and there the acceptance rate is the better guide.
    double hot = temperature_accepting(uphill, 0.15);
    if (spread > 0) hot = std::min(hot, 0.38 * spread);
    return {hot, std::min(hot / 4, temperature_accepting(uphill, 0.004))};
}

double Cooling::next() {
    const std::uint64_t sweep = done++;
    const std::uint64_t warm_sweeps =
        sweeps - std::min<std::uint64_t>(sweeps, 1 + std::min<std::uint64_t>(sweeps / 8, 3));
    if (sweep >= warm_sweeps) return 0;
    const std::uint64_t stairs = std::min<std::uint64_t>({warm_sweeps, 16 + warm_sweeps / 16, 64});
    const std::uint64_t stair = sweep * stairs / warm_sweeps;
    const double fraction = (static_cast<double>(stair) + 0.5) / static_cast<double>(stairs);

    // Most of the ordering happens early, so the fall is linear. A geometric tail, longer for a
    // wider range, then settles the small weights.
    const double knee = std::max(range.cold, range.hot / 6);
    const double tail = std::min(0.6, 0.08 * std::log2(knee / range.cold));
    if (fraction <= 1 - tail) return range.hot + (knee - range.hot) * fraction / (1 - tail);
    return Temperatures{knee, range.cold}.at(1 - (1 - fraction) / tail);
}

const std::vector<float>& unit_thresholds() {
    static const std::vector<float> table = [] {
        std::vector<float> quantiles(threshold_count);
        for (std::size_t k = 0; k < threshold_count; ++k) {
            quantiles[k] = -std::log((static_cast<float>(k) + 0.5F) / threshold_count);
        }
        Rng rng;
        shuffle(rng, quantiles);
        for (std::size_t k = 0; k < chunk_size; ++k) quantiles.push_back(quantiles[k]);
        return quantiles;
    }();
    return table;
}

}  // namespace qals
