#pragma once

#include <string>

#include "model/problem.hpp"

namespace qals::io {

/// The size and the aim: "800 vertices, 19176 edges, maximise the cut".
inline std::string describe(const Problem& problem) { return problem.rules().description(); }

}  // namespace qals::io
