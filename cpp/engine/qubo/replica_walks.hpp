#pragma once

#include <memory>

#include "engine/qubo/walk.hpp"

// Searches of a dense landscape, which must have full rows, with one replica.
namespace qals {

std::unique_ptr<Walk> make_replica_anneal(const Landscape& landscape, Start start);

/// One-flip tabu search, from a cross of two elite solutions.
std::unique_ptr<Walk> make_tabu_search(const Landscape& landscape);

/// Discrete simulated bifurcation (Goto et al., 2021).
std::unique_ptr<Walk> make_bifurcation(const Landscape& landscape);

}  // namespace qals
