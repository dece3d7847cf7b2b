#pragma once

#include <vector>

#include "base/random.hpp"
#include "base/worker.hpp"
#include "engine/assignment/swap_rows.hpp"

namespace qals::assignment {

struct Heat {
    double hot = 0;   ///< for a random assignment
    double warm = 0;  ///< for a good one
    double cold = 0;
};

/// From what swaps would add to the cost of a good assignment, times 2^`exponent`.
Heat heat_for(std::vector<double> rises, std::size_t facilities, int exponent);

/// Simulated annealing over swaps. It keeps no table of them, and works on rounded weights.
class SwapAnnealer {
public:
    SwapAnnealer(const SwapRows<std::int16_t>& rows, const SwapKernels& kernels);

    /// A sweep tries every swap once. Temperatures are in the units of the rows.
    void start(const Permutation& place, double hot, double cold, std::uint64_t sweeps);
    Effort step(Rng& rng);

    [[nodiscard]] bool done() const { return sweeps_left_ == 0; }
    [[nodiscard]] const Permutation& place() const { return place_; }
    void transfer(Archive& archive);

private:
    void arrange_columns();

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
