#pragma once

#include <memory>

#include "engine/qubo/walk.hpp"

namespace qals {

/// Genetic renormalisation (Houdayer and Martin). Connected variables that stand alike in several
/// good solutions become one block, and the much smaller problem of flipping blocks is annealed.
std::unique_ptr<Walk> make_fusion(const Landscape& landscape);

}  // namespace qals
