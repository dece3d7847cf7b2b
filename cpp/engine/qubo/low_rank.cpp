// Factorisation machines and factor models give couplings V V^T for a thin V. Each flip then
// disturbs a few stiff sums, so single flips freeze early, while the relaxation to the box is
// convex and leaves few variables in doubt. This solves the relaxation. The core search then takes
// the undecided variables with the rest rounded, as core algorithms for the knapsack problem do
// (Balas and Zemel).

#include <algorithm>
#include <numeric>

#include "engine/qubo/structure.hpp"
#include "recover/factors.hpp"

namespace qals {

/// Minimises |V^T x|^2 / 2 + (linear - diagonal / 2) x over the box, by coordinate descent.
std::optional<BoxOptimum> relax_low_rank(const Qubo& qubo) {
    const std::size_t n = qubo.size();
    const recover::Factors factors = recover::find_factors(qubo);
    const std::size_t rank = factors.rank;
    if (rank == 0) return {};

    std::vector<double> diagonal(n);
    const auto dot = [](std::span<const double> a, std::span<const double> b) {
        return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
    };
    for (std::size_t i = 0; i < n; ++i)
        diagonal[i] =
            std::max(dot(factors.row(i), factors.row(i)), std::numeric_limits<double>::min());
    std::vector<double> x(n);
    std::vector<double> sums(rank);
    BoxOptimum optimum{rank, Bits(n), std::vector<double>(n)};
    // Few variables still move after the first sweeps, so the others are only looked at now and
    // then.
    constexpr int sweeps = 400;
    constexpr int full_sweep_period = 16;
    Bits is_resting(n);
    for (int sweep = 0; sweep <= sweeps; ++sweep) {
        for (Variable i = 0; i < n; ++i) {
            if (is_resting[i] != 0 && sweep % full_sweep_period != 0 && sweep > full_sweep_period)
                continue;
            const double gradient = qubo.linear(i) - diagonal[i] / 2 + dot(factors.row(i), sums);
            const double step = std::clamp(x[i] - gradient / diagonal[i], 0.0, 1.0) - x[i];
            optimum.firmness[i] = std::abs(gradient) / std::sqrt(diagonal[i]);
            is_resting[i] = step == 0 ? 1 : 0;
            x[i] += step;
            for (std::size_t t = 0; step != 0 && t < rank; ++t)
                sums[t] += step * factors.values[i * rank + t];
        }
    }
    for (Variable i = 0; i < n; ++i) optimum.rounded[i] = x[i] > 0.5 ? 1 : 0;
    return optimum;
}

}  // namespace qals
