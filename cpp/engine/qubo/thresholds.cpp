#include "engine/qubo/thresholds.hpp"

#include <cmath>

#include "base/random.hpp"

namespace qals {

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
