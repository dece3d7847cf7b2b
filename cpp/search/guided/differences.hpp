#pragma once

#include <vector>

#include "base/random.hpp"
#include "base/types.hpp"

namespace qals::guided {

/// A move of a partition: all of these numbers go to the other set.
struct Transfer {
    Indices numbers;
    double shift;  ///< of the imbalance
};

/// Up to `count` moves of like size that are just large enough to cancel `imbalance`, so that
/// noise, which goes by the largest weight, leaves most of the gain. Where `moves` are too coarse,
/// pairs of them that nearly cancel are joined, and then pairs of pairs. No number is used twice.
std::vector<Transfer> like_sized(std::vector<Transfer> moves, double imbalance, std::size_t count,
                                 Rng& rng);

}  // namespace qals::guided
