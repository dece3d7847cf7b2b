// A piece is the subproblem that the sampler gets: a small QUBO over moves from the current
// solution, in which bit k means "make move k". This is large-neighbourhood search, with the
// sampler as its subsolver. The paper sends whichever couplings happen to fit the chip, but a
// piece fits exactly, so what the sampler minimises is the true change of energy. The functions
// at the end turn the sampler's reads back into moves.

#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <span>

#include "base/archive.hpp"
#include "base/disjoint_sets.hpp"
#include "base/random.hpp"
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
struct MovePart {
    Variable variable = 0;
    double from = 0;
    double by = 0;  ///< only for a program

    void transfer(Archive& archive) { archive(variable, from, by); }
};
using MoveParts = std::vector<MovePart>;

/// Above 1, so that making both of two moves that clash is worse than making either.
constexpr double clash_penalty = 1.5;

/// Brings the largest weight into [1, 2) by a power of two, which rounds nothing.
inline void normalise(std::span<double> linear, std::span<double> weights) {
    double largest = 0;
    for (const double weight : linear) largest = std::max(largest, std::abs(weight));
    for (const double weight : weights) largest = std::max(largest, std::abs(weight));
    if (largest == 0) return;
    const int exponent = -std::ilogb(largest);
    for (double& weight : linear) weight = std::scalbn(weight, exponent);
    for (double& weight : weights) weight = std::scalbn(weight, exponent);
}

/// Deltas and couplings give the true change of energy for any moves that do not clash, except
/// in a `ProgramPiece`.
struct Piece {
    std::vector<Qubit> qubits;        ///< one per move, or none for a clique
    std::vector<Variable> variables;  ///< the variable, number, city or facility that moves
    std::vector<MoveParts> parts;
    std::vector<double> deltas;
    std::vector<double> pushes;  ///< the tabu term, which the sampler sees added to the deltas
    std::vector<Coupling> couplings;
    /// Pairs that cannot both be made, in ascending order of `second`, with a penalty as weight.
    std::vector<Coupling> clashes;
    double temperature = 0;     ///< in the units of the deltas
    std::uint32_t replica = 0;  ///< whose solution the moves start from
    bool late = false;          ///< the solution may have moved on since the sampler saw the piece

    [[nodiscard]] std::size_t size() const { return deltas.size(); }
    [[nodiscard]] bool is_clique() const { return qubits.empty(); }

    void add_move(MoveParts move, double delta, double push) {
        variables.push_back(move.front().variable);
        parts.push_back(std::move(move));
        deltas.push_back(delta);
        pushes.push_back(push);
    }

    /// Marks two moves as exclusive. Calls must come in ascending order of `second`.
    void add_clash(Slot first, Slot second) {
        const double stake = std::max(std::abs(deltas[first] + pushes[first]),
                                      std::abs(deltas[second] + pushes[second]));
        clashes.push_back({first, second, clash_penalty * stake});
    }

    /// What is left once the moves without a new delta have lapsed. It has no qubits.
    [[nodiscard]] Piece revised(const std::vector<std::optional<double>>& new_deltas) const {
        Piece left;
        left.temperature = temperature;
        left.late = true;
        std::vector<Slot> new_slots(size());
        for (Slot slot = 0; slot < size(); ++slot) {
            const std::optional<double>& delta = new_deltas[slot];
            if (!delta) continue;
            new_slots[slot] = static_cast<Slot>(left.size());
            left.add_move(parts[slot], *delta, pushes[slot]);
        }
        for (const auto pairs : {&Piece::couplings, &Piece::clashes}) {
            for (const auto& [first, second, weight] : this->*pairs) {
                if (!new_deltas[first] || !new_deltas[second]) continue;
                (left.*pairs).push_back({new_slots[first], new_slots[second], weight});
            }
        }
        return left;
    }

    /// Adds the piece as the sampler gets it, scaled so that Q and 2^k Q send the same bytes.
    void append_to(Request& request) const {
        const auto first_slot = static_cast<Slot>(request.linear.size());
        const std::size_t first_pair = request.weights.size();
        request.qubits.insert(request.qubits.end(), qubits.begin(), qubits.end());
        for (Slot slot = 0; slot < size(); ++slot) {
            request.linear.push_back(deltas[slot] + pushes[slot]);
        }
        for (const auto* pairs : {&couplings, &clashes}) {
            for (const Coupling& pair : *pairs) {
                request.heads.push_back(first_slot + pair.first);
                request.tails.push_back(first_slot + pair.second);
                request.weights.push_back(pair.weight);
            }
        }
        normalise(std::span(request.linear).subspan(first_slot),
                  std::span(request.weights).subspan(first_pair));
    }

    void transfer(Archive& archive) {
        archive(qubits, variables, parts, deltas, pushes, couplings, clashes, temperature, replica);
        Archive::require(variables.size() == size() && parts.size() == size() &&
                         pushes.size() == size());
    }
};

/// How many temperatures a proposal may cost for each of its moves.
constexpr double tolerance = 0.55;

/// For each slot, the root of its connected group among the slots marked in `members`.
inline std::vector<Slot> groups_of(const Piece& piece, const Bits& members) {
    DisjointSets sets(piece.size());
    for (const auto* pairs : {&piece.couplings, &piece.clashes}) {
        for (const Coupling& pair : *pairs) {
            if ((members[pair.first] & members[pair.second]) != 0)
                sets.join(pair.first, pair.second);
        }
    }
    std::vector<Slot> roots(piece.size());
    for (Slot slot = 0; slot < piece.size(); ++slot) roots[slot] = sets.root(slot);
    return roots;
}

/// The true change of energy from each group's moves, at the group's root.
inline std::vector<double> changes(const Piece& piece, const Bits& moves,
                                   const std::vector<Slot>& roots) {
    std::vector<double> sums(piece.size());
    for (Slot slot = 0; slot < piece.size(); ++slot) {
        sums[roots[slot]] += piece.deltas[slot] * moves[slot];
    }
    for (const Coupling& pair : piece.couplings) {
        sums[roots[pair.first]] += pair.weight * (moves[pair.first] & moves[pair.second]);
    }
    return sums;
}

/// The slots of the moves that `moves` makes.
inline std::vector<Slot> made_in(const Bits& moves) {
    std::vector<Slot> slots = identity_permutation(moves.size());
    std::erase_if(slots, [&](Slot slot) { return moves[slot] == 0; });
    return slots;
}

/// Of two moves that clash the later is dropped, so every read stands for a solution.
inline Bits without_clashes(const Piece& piece, std::span<const std::uint8_t> read) {
    Bits moves(read.begin(), read.end());
    for (const Coupling& clash : piece.clashes) {
        if (moves[clash.first] != 0) moves[clash.second] = 0;
    }
    return moves;
}

struct Accepted {
    Bits moves;
    double change = 0;  ///< of the true energy
    double yield = 0;   ///< how far the energy fell as the sampler saw it
};

/// Each independent part of the piece proposes the read whose true energy is lowest there. The
/// whole proposal is taken if its true cost is small beside the temperature. Otherwise each
/// independent group of its moves is taken if it costs nothing, so a poor sample never leads
/// uphill. A late proposal is never taken whole, but a warm one may spend what its pushes pay for.
inline Accepted accept(const Piece& piece, const Samples& samples) {
    const std::vector<Slot> parts = groups_of(piece, Bits(piece.size(), 1));
    std::vector<double> lowest(piece.size(), std::numeric_limits<double>::infinity());
    Bits proposed(piece.size());
    for (std::size_t k = 0; k < samples.reads; ++k) {
        const Bits moves = without_clashes(piece, samples.read(k));
        const std::vector<double> energies = changes(piece, moves, parts);
        for (Slot slot = 0; slot < piece.size(); ++slot) {
            if (energies[parts[slot]] >= lowest[slot]) continue;
            lowest[slot] = energies[parts[slot]];
            proposed[slot] = moves[slot];
        }
    }

    const std::vector<Slot> groups = groups_of(piece, proposed);
    const std::vector<double> costs = changes(piece, proposed, groups);
    const auto moves = static_cast<double>(std::ranges::count(proposed, 1));
    const double cost = std::accumulate(costs.begin(), costs.end(), 0.0);
    // A descent takes nothing uphill, even if the other groups would pay for it.
    const bool warm = piece.temperature > 0;
    const bool whole = warm && !piece.late && cost <= tolerance * piece.temperature * moves;
    std::vector<double> pushed = costs;
    for (Slot slot = 0; warm && piece.late && slot < piece.size(); ++slot) {
        pushed[groups[slot]] += piece.pushes[slot] * proposed[slot];
    }

    Accepted accepted{Bits(piece.size())};
    for (const Slot slot : made_in(proposed)) {
        const bool pays = std::min(costs[groups[slot]], pushed[groups[slot]]) <= 0;
        if (!whole && !pays) continue;
        accepted.moves[slot] = 1;
        accepted.change += costs[slot];  // zero except at the group's root
        accepted.yield -= costs[slot] + piece.pushes[slot];
    }
    return accepted;
}

/// How well the sampler did what it was asked: in its best read of the piece as sent, the share of
/// the bits that would be better the other way. The piece begins at column `first`.
inline double unsettled_share(const Piece& piece, const Samples& samples, Slot first) {
    Request sent;
    piece.append_to(sent);
    double lowest = std::numeric_limits<double>::infinity();
    double unsettled = 0;
    std::vector<double> fields;
    for (std::size_t k = 0; k < samples.reads; ++k) {
        const auto read = samples.read(k).subspan(first);
        fields = sent.linear;
        for (std::size_t pair = 0; pair < sent.weights.size(); ++pair) {
            fields[sent.heads[pair]] += sent.weights[pair] * read[sent.tails[pair]];
            fields[sent.tails[pair]] += sent.weights[pair] * read[sent.heads[pair]];
        }
        double energy = 0;
        double wrong = 0;
        for (Slot slot = 0; slot < piece.size(); ++slot) {
            energy += read[slot] * (sent.linear[slot] + fields[slot]) / 2;
            wrong += (1 - 2 * read[slot]) * fields[slot] < 0 ? 1 : 0;
        }
        if (energy >= lowest) continue;
        lowest = energy;
        unsettled = wrong;
    }
    return unsettled / static_cast<double>(piece.size());
}

}  // namespace qals::guided
