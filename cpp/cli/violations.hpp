#pragma once

#include <string>
#include <vector>

#include "model/problem.hpp"

namespace qals {

/// A clause for each of the worst few `violations`, and then one that counts the rest.
std::vector<std::string> worst_violations(const Problem& problem,
                                          const std::vector<Violation>& violations);

/// For an infeasible solution: "breaks 2 constraints: there is no road from A to B; ...".
std::string what_it_breaks(const Problem& problem, const Solution& solution);

}  // namespace qals
