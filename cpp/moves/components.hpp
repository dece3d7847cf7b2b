#pragma once

#include <span>
#include <vector>

#include "model/qubo.hpp"

namespace qals {

/// The connected components, each in breadth-first order.
std::vector<Indices> find_components(const Qubo& qubo);

}  // namespace qals
