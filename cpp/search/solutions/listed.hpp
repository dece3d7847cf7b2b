#pragma once

#include <cstddef>
#include <string_view>

#include "base/value.hpp"

namespace qals {

/// The largest K of --solutions, and the most values that K solutions may have in all.
inline constexpr std::size_t most_solutions = 100'000;
inline constexpr std::size_t most_listed_values = 250'000'000;

/// As few bytes as hold `solution`. Checkpoints store them, so the layout must never change: the
/// bits of each value in one byte, the number of values in four, and the values, lowest bit first.
/// One bit each means `Solution::bits`. A model's values add 128 to the first byte, and are stored
/// as 2v or -2v - 1 if they are all whole, and otherwise as the 64 bits of a double.
std::string pack(const Solution& solution);
/// Bytes that `pack` did not make give an empty solution.
Solution unpack(std::string_view packed);

/// One of several solutions, all feasible.
struct Listed {
    Value objective;
    std::string packed;

    [[nodiscard]] Solution solution() const { return unpack(packed); }
    /// The objective if it is whole and a double holds it, otherwise NaN. Only such an objective
    /// is stored, and any other is scored again.
    [[nodiscard]] double stored_objective() const;
};

}  // namespace qals
