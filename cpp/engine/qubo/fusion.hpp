#pragma once

#include <memory>

#include "engine/qubo/attempt.hpp"

namespace qals {

/// Genetic renormalisation (Houdayer and Martin). Connected variables that stand alike in several
/// good solutions become one block, and the much smaller problem of flipping blocks is annealed.
std::unique_ptr<Attempt> make_fusion(const Landscape& landscape);

/// The same, on solutions that it first anneals itself, so that its results owe nothing to others.
std::unique_ptr<Attempt> make_fused_anneals(const Landscape& landscape, Start start);

}  // namespace qals
