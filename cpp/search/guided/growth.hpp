#pragma once

#include <vector>

#include "moves/flip_state.hpp"

// A piece grows by the flip with the lowest key. Each member then lowers the keys of the flips
// that it would make cheaper, so that moves which pay only together end up in one piece.
namespace qals::guided {

/// Up to `size` variables around the first of `seeds`, or around several if it has too few.
std::vector<Variable> grow_ball(const FlipState& state, std::vector<double> keys,
                                const std::vector<Variable>& seeds, std::size_t size);

/// Up to `size` variables, around all of `seeds`, whose couplings close no cycle. A tree can be
/// laid on any chip where there is room, while a cycle needs couplers in a cycle of its length.
std::vector<Variable> grow_forest(const FlipState& state, std::vector<double> keys,
                                  const std::vector<Variable>& seeds, std::size_t size);

}  // namespace qals::guided
