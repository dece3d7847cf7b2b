#pragma once

#include <vector>

#include "io/constrained/model_builder.hpp"

namespace qals::io {

/// CPLEX and Gurobi write a range as an equality with a continuous slack called RgNAME. Turns
/// such rows back into ranges, renumbers the other variables, and marks those that are gone.
std::vector<bool> absorb_range_columns(Constrained& model, const NameTable& names,
                                       const std::vector<Declaration>& declarations);

}  // namespace qals::io
