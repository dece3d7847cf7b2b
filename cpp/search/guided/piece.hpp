#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "base/archive.hpp"
#include "base/types.hpp"
#include "bridge/sampler.hpp"

namespace qals::guided {

/// A move's position in a piece, and its column in the samples.
using Slot = std::uint32_t;

/// What making both moves costs beyond the sum of their deltas.
struct Coupling {
    Slot first;
    Slot second;
    double weight;
};

/// Something that a move changes, with the value that it had when the move was listed: a bit, an
/// integer, a facility's place or the city after a city. By these a move is found again later.
struct Step {
    Variable variable = 0;
    double from = 0;
    double by = 0;  ///< only for a program

    void transfer(Archive& archive) { archive(variable, from, by); }
};
using Steps = std::vector<Step>;

/// A part of the problem, written in moves from the current solution: bit k means "make move k".
/// Deltas and couplings give the true change of energy for any moves that do not clash, except
/// in a `ProgramPiece`.
struct Piece {
    std::vector<Qubit> qubits;        ///< one per move, or none for a clique
    std::vector<Variable> variables;  ///< the variable, number, city or facility that moves
    std::vector<Steps> steps;
    std::vector<double> deltas;
    std::vector<double> pushes;  ///< the tabu term, which the sampler sees added to the deltas
    std::vector<Coupling> couplings;
    /// Pairs that cannot both be made, in ascending order of `second`, with a penalty as weight.
    std::vector<Coupling> clashes;
    double temperature = 0;    ///< in the units of the deltas
    std::uint32_t walker = 0;  ///< whose solution the moves start from
    bool late = false;         ///< the solution may have moved on since the sampler saw the piece

    [[nodiscard]] std::size_t size() const { return deltas.size(); }
    [[nodiscard]] bool is_clique() const { return qubits.empty(); }

    void add_move(Steps move, double delta, double push) {
        variables.push_back(move.front().variable);
        steps.push_back(std::move(move));
        deltas.push_back(delta);
        pushes.push_back(push);
    }

    /// Marks two moves as exclusive. Calls must come in ascending order of `second`.
    void add_clash(Slot first, Slot second);

    /// What is left once the moves without a new delta have lapsed. It has no qubits.
    [[nodiscard]] Piece revised(const std::vector<std::optional<double>>& new_deltas) const;

    /// Adds the piece as the sampler gets it, scaled so that Q and 2^k Q send the same bytes.
    void append_to(Request& request) const;

    void transfer(Archive& archive);
};

}  // namespace qals::guided
