#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "base/types.hpp"

namespace qals {

struct Refinement {
    Permutation order;
    bool was_feasible = false;  ///< the bits already spelled `order`
};

/// The paper's solution refinement: n * n bits, laid out as in `PermutationEncoding`, become a
/// permutation that keeps as many of their choices as it can. It settles conflicts by chance, blind
/// to cost.
Refinement refine(std::span<const std::uint8_t> bits, std::size_t n, std::uint64_t seed);

}  // namespace qals
