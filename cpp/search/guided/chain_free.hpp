#pragma once

#include <vector>

#include "model/qubo.hpp"
#include "model/random.hpp"
#include "search/guided/chip_graph.hpp"

namespace qals::guided {

struct Placement {
    std::vector<Variable> variables;
    std::vector<Qubit> qubits;  ///< one per variable, or none for a clique
};

/// Gives a qubit each to as many as it can of `forest`, and then of `others`, such that every
/// coupling among them falls on a working coupler. Those that come first are served first.
Placement place_chain_free(const Qubo& qubo, const std::vector<Variable>& forest,
                           const std::vector<Variable>& others, const ChipGraph& chip, Rng& rng);

}  // namespace qals::guided
