#pragma once

#include <cstdint>
#include <vector>

#include "bridge/sampler.hpp"
#include "model/types.hpp"

namespace qals::guided {

/// A move's position in a piece, and its column in the samples.
using Slot = std::uint32_t;

/// What making both moves costs beyond the sum of their deltas.
struct Coupling {
    Slot first;
    Slot second;
    double weight;
};

/// A part of the problem, written in moves from the current solution: bit k means "make move k".
/// Deltas and couplings give the true change of energy for any moves that do not clash, except
/// in a `ProgramPiece`.
struct Piece {
    std::vector<Qubit> qubits;        ///< one per move, or none for a clique
    std::vector<Variable> variables;  ///< the variable, number, city or facility that moves
    std::vector<double> deltas;
    std::vector<double> pushes;  ///< the tabu term, which the sampler sees added to the deltas
    std::vector<Coupling> couplings;
    /// Pairs that cannot both be made, in ascending order of `second`, with a penalty as weight.
    std::vector<Coupling> clashes;
    double temperature = 0;  ///< in the units of the deltas

    [[nodiscard]] std::size_t size() const { return deltas.size(); }

    void add_move(Variable variable, double delta, double push) {
        variables.push_back(variable);
        deltas.push_back(delta);
        pushes.push_back(push);
    }

    /// Marks two moves as exclusive. Calls must come in ascending order of `second`.
    void add_clash(Slot first, Slot second);

    /// The piece as the sampler gets it, scaled so that Q and 2^k Q send the same bytes.
    [[nodiscard]] Request request(std::uint32_t reads, std::uint64_t seed) const;
};

}  // namespace qals::guided
