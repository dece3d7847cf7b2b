#pragma once

#include <vector>

#include "model/qubo.hpp"

namespace qals {

/// A generous bound on the rounding error of a sum, as a part of the size of its terms.
inline constexpr double relative_noise = 1e-13;

/// Calls `visit(neighbour, weight)` for each coupling of `i`, skipping the zeros of a full row.
template <class Visit>
void for_each_coupling(const Qubo& qubo, Variable i, const Visit& visit) {
    const Qubo::Row row = qubo.row(i);
    for (std::size_t k = 0; k < row.size(); ++k) {
        if (row.weights[k] != 0) visit(row.neighbours[k], row.weights[k]);
    }
}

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
    double typical_spread = 0;
    /// How far the fields that remain at the middle decide the bits: 0 in a cut, and 1 where they
    /// are as strong as the couplings together, as in a QUBO of random weights.
    double bias = 0;
    /// How many equal couplings a typical row amounts to: few, if a few outweigh the rest.
    double effective_degree = 0;
    /// The greatest common divisor of the couplings, and of all weights. It is 0 for weights that
    /// share no useful grid, as real ones.
    double coupling_unit = 0;
    double unit = 0;
    /// Energy differences below this may be rounding error. It is 0 if all sums are exact.
    double noise = 0;
    /// Whether a sum that passes through the largest weights may lose the smallest.
    bool drowns_weights = false;
    /// Whether flipping every bit leaves the energy as it is, as for a cut.
    bool mirrored = true;
    /// Whether couplings are so much more positive than not that they restrain how many bits are 1.
    bool has_common_penalty = false;
};

}  // namespace qals
