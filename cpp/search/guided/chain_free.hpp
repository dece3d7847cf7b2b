#pragma once

#include <vector>

#include "base/random.hpp"
#include "model/qubo.hpp"
#include "search/guided/room.hpp"

namespace qals::guided {

struct Placement {
    std::vector<Variable> variables;
    std::vector<Qubit> qubits;  ///< one per variable, or none for a clique
};

/// Gives a free qubit each to as many as it can of `forest`, and then of `others`, such that every
/// coupling among them falls on a working coupler. Those that come first are served first.
Placement place_chain_free(const Qubo& qubo, const std::vector<Variable>& forest,
                           const std::vector<Variable>& others, const Room& room, Rng& rng);

}  // namespace qals::guided
