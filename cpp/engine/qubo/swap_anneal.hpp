#pragma once

#include <memory>

#include "engine/qubo/attempt.hpp"
#include "engine/qubo/structure.hpp"

namespace qals {

/// Anneals a permutation matrix by swaps of two rows, and the other variables by flips.
std::unique_ptr<Attempt> make_swap_anneal(const Landscape& landscape, const Assignment& assignment);

}  // namespace qals
