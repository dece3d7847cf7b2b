#pragma once

#include <cstdint>
#include <span>

#include "engine/qubo/profile.hpp"

namespace qals {

/// The range in which annealing does its work: from just able to reorder, to frozen.
struct Temperatures {
    double hot = 1;
    double cold = 1;

    /// The temperature that lies `fraction` of the way down.
    [[nodiscard]] double at(double fraction) const;
};

/// From the costs of single moves out of a local minimum, and the spread of the fields.
Temperatures estimate_temperatures(std::span<const double> costs, double spread);

/// Where an anneal stands. Its last sweeps are at zero temperature.
struct Cooling {
    Temperatures range;
    std::uint64_t sweeps = 0;
    std::uint64_t done = 0;

    [[nodiscard]] bool finished() const { return done >= sweeps; }
    [[nodiscard]] double fraction() const {
        return static_cast<double>(done) / static_cast<double>(sweeps);
    }
    /// Of the next sweep. It falls in stairs, so that tables of thresholds are seldom rebuilt.
    [[nodiscard]] double temperature() const;
};

}  // namespace qals
