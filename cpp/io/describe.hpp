#pragma once

#include <string>

#include "model/problem.hpp"

namespace qals::io {

/// The size and the aim: "800 vertices, 19176 edges, maximise the cut".
std::string describe(const Problem& problem);

}  // namespace qals::io
