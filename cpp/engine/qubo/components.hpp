#pragma once

#include <span>
#include <vector>

#include "model/qubo.hpp"

namespace qals {

/// The connected components, each in breadth-first order.
std::vector<Indices> find_components(const Qubo& qubo);

/// The best bits for a whole component, in the order of `members`, by Gray-code enumeration.
Bits solve_component(const Qubo& qubo, std::span<const Variable> members);

}  // namespace qals
