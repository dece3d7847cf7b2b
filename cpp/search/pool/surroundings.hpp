#pragma once

#include <memory>
#include <vector>

#include "moves/moves.hpp"
#include "search/run.hpp"

namespace qals {

/// The moves of the problem's kind, and for a QUBO with rows inside, moves that keep those rows.
std::vector<std::unique_ptr<Moves>> moves_for(const Run& run);

}  // namespace qals
