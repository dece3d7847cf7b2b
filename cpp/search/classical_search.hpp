#pragma once

#include <memory>

#include "search/run.hpp"

namespace qals {

/// The engine on its own. An iteration is one of its steps, and every gain counts as polish.
std::unique_ptr<Search> make_classical_search(Run& run);

}  // namespace qals
