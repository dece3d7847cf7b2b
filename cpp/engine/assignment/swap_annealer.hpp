// Simulated annealing over swaps. Most swaps are refused, so it keeps no table of them, and works
// out each delta as a product of rows, in weights that are rounded to 16 bits.

#pragma once

#include <algorithm>

#include "base/random.hpp"
#include "base/worker.hpp"
#include "engine/assignment/swap_rows.hpp"
#include "engine/qubo/temperatures.hpp"

namespace qals::assignment {

struct SwapTemperatures {
    double hot = 0;   ///< for a random assignment
    double warm = 0;  ///< for a good one
    double cold = 0;
};

/// The temperature at which Metropolis's rule accepts the fraction `accepted` of `rises`.
inline double temperature_for(const std::vector<double>& rises, double accepted) {
    double low = std::ranges::min(rises) / 16;
    double high = std::ranges::max(rises);
    for (int halvings = 0; halvings < 10; ++halvings) {
        const double middle = std::sqrt(low * high);
        double sum = 0;
        for (const double rise : rises) sum += rise < 16 * middle ? std::exp(-rise / middle) : 0;
        (sum < accepted * static_cast<double>(rises.size()) ? low : high) = middle;
    }
    return high;
}

/// From what swaps would add to the cost of a good assignment, times 2^`exponent`.
inline SwapTemperatures temperatures_for(std::vector<double> rises, std::size_t facilities,
                                         int exponent) {
    if (rises.empty()) return {};
    for (double& rise : rises) rise = std::max(1.0, std::ldexp(rise, exponent));
    // A temperature is chosen by how often it moves a facility uphill in a sweep.
    const auto moving = [&](double times_per_sweep) {
        return temperature_for(rises, times_per_sweep / static_cast<double>(facilities));
    };
    return {moving(6), moving(1.2), moving(0.2)};
}

class SwapAnnealer {
public:
    SwapAnnealer(const SwapRows<std::int16_t>& rows, const SwapKernels& kernels)
        : rows_(rows), kernels_(kernels) {}

    /// A sweep tries every swap once. Temperatures are in the units of the rows.
    void start(const Permutation& place, double hot, double cold, std::uint64_t sweeps) {
        place_ = place;
        arrange_columns();
        temperature_ = hot;
        cooling_ = hot > 0 ? std::pow(cold / hot, 1 / static_cast<double>(sweeps)) : 1;
        sweeps_left_ = sweeps;
        next_facility_ = 1;
    }

    Effort step(Rng& rng) {
        const std::size_t n = rows_.shape.size;
        const AnnealedView view{rows_.shape,
                                rows_.flow.rows.data(),
                                distance_.data(),
                                rows_.flow.diagonal.data(),
                                rows_.distance.diagonal.data(),
                                place_.data()};
        const std::size_t tried = next_facility_;
        const std::size_t made = kernels_.anneal_facility(view, tried, unit_thresholds().data(),
                                                          static_cast<float>(temperature_), rng());
        if (++next_facility_ == n) {
            next_facility_ = 1;
            temperature_ *= cooling_;
            --sweeps_left_;
        }
        return {15 + tried * (160 + rows_.length()) / 32 + made * (30 + n * rows_.shape.layers),
                tried};
    }

    [[nodiscard]] bool done() const { return sweeps_left_ == 0; }
    [[nodiscard]] const Permutation& place() const { return place_; }

    void transfer(Archive& archive) {
        archive(place_, temperature_, cooling_, sweeps_left_, next_facility_);
        if (!archive.loading() || done()) return;
        Archive::require(place_.size() == rows_.shape.size && next_facility_ < place_.size());
        arrange_columns();
    }

private:
    void arrange_columns() {
        const AlignedVector<std::int16_t>& given = rows_.distance.rows;
        distance_.resize(given.size());
        for (std::size_t row = 0; row < given.size(); row += rows_.shape.padded) {
            for (std::size_t k = 0; k < place_.size(); ++k)
                distance_[row + k] = given[row + place_[k]];
        }
    }

    const SwapRows<std::int16_t>& rows_;
    SwapKernels kernels_;
    AlignedVector<std::int16_t> distance_;  ///< with its columns in the order of the facilities
    Permutation place_;
    double temperature_ = 0;
    double cooling_ = 1;
    std::uint64_t sweeps_left_ = 0;
    std::size_t next_facility_ = 1;
};

}  // namespace qals::assignment
