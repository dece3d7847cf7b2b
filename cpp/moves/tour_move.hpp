#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <cstdint>

#include "model/tsp.hpp"

namespace qals {

/// Cuts a tour after three positions, and puts the two stretches between the cuts back in another
/// way. This covers 2-opt, where the second stretch is empty, Or-opt and the rest of 3-opt.
struct TourMove {
    enum class Join : std::uint8_t {
        exchange,  ///< keeps every direction, so it alone serves an asymmetric problem
        exchange_reversing_first,
        exchange_reversing_second,
        reverse_each,
    };

    std::array<std::uint32_t, 3> cuts;  ///< ascending
    Join join;

    auto operator<=>(const TourMove&) const = default;

    [[nodiscard]] std::uint32_t span() const { return cuts[2] - cuts[0]; }
    /// An entry of `tour` beyond the cities is a free end, which is no distance from any.
    [[nodiscard]] double delta(const Tsp& tsp, const Permutation& tour) const;
    /// Moves that do not clash add their deltas, if they are made in ascending order of span.
    [[nodiscard]] bool clashes_with(const TourMove& other) const;
    void make(Permutation& tour) const;
};

}  // namespace qals
