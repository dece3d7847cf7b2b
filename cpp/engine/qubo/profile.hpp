#pragma once

#include <vector>

#include "model/qubo.hpp"

namespace qals {

struct RowProfile {
    double lowest = 0;   ///< the least that the variable's field can be
    double highest = 0;  ///< and the most
    double largest = 0;  ///< coupling, in magnitude
    double spread = 0;   ///< the standard deviation of the field over random bits
    Variable degree = 0;

    [[nodiscard]] double reach() const { return highest > -lowest ? highest : -lowest; }
};

/// The statistics of a QUBO from which the engine takes all its settings.
struct Profile {
    Profile() = default;
    explicit Profile(const Qubo& qubo);

    std::vector<RowProfile> rows;
    double largest_coupling = 0;
    double largest_reach = 0;
    double total_reach = 0;
    double mean_spread = 0;
    /// How many equal couplings a typical row amounts to: few, if a few outweigh the rest.
    double effective_degree = 0;
    /// The greatest common divisor of the couplings, and of all weights. It is 0 for weights that
    /// share no useful grid, as real ones.
    double coupling_unit = 0;
    double unit = 0;
    /// Energy differences below this may be rounding error.
    double noise = 0;
    /// Whether flipping every bit leaves the energy as it is, as for a cut.
    bool mirrored = true;
    /// Whether couplings are so much more positive than not that they restrain how many bits are 1.
    bool has_common_penalty = false;
};

}  // namespace qals
