// Factorisation machines and factor models give couplings V V^T for a thin V. Each flip then
// disturbs a few stiff sums, so single flips freeze early, while the relaxation to the box is
// convex and leaves few variables in doubt. This solves the
// relaxation, and searches a small core of the undecided variables with the rest rounded, as core
// algorithms for the knapsack problem do (Balas and Zemel).

#pragma once

#include "engine/qubo/attempt.hpp"

namespace qals {

/// The optimum of a QUBO's convex relaxation.
struct BoxOptimum {
    std::size_t rank = 0;
    Bits rounded;
    std::vector<double>
        firmness;  ///< of each variable: its gradient, against the size of its factors
};

/// Nothing unless the couplings are close to V V^T. Other problems are told at a glance.
std::optional<BoxOptimum> relax_low_rank(const Qubo& qubo);

std::unique_ptr<Attempt> make_core_search(const Landscape& landscape, const BoxOptimum& relaxed);

}  // namespace qals
