#include "search/guided/proposal.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "base/disjoint_sets.hpp"

namespace qals::guided {
namespace {

/// How many temperatures a proposal may cost for each of its moves.
constexpr double tolerance = 0.55;

/// For each slot, the root of its connected group among the slots marked in `members`.
std::vector<Slot> groups_of(const Piece& piece, const Bits& members) {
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
std::vector<double> changes(const Piece& piece, const Bits& moves, const std::vector<Slot>& roots) {
    std::vector<double> sums(piece.size());
    for (Slot slot = 0; slot < piece.size(); ++slot) {
        sums[roots[slot]] += piece.deltas[slot] * moves[slot];
    }
    for (const Coupling& pair : piece.couplings) {
        sums[roots[pair.first]] += pair.weight * (moves[pair.first] & moves[pair.second]);
    }
    return sums;
}

}  // namespace

Bits without_clashes(const Piece& piece, std::span<const std::uint8_t> read) {
    Bits moves(read.begin(), read.end());
    for (const Coupling& clash : piece.clashes) {
        if (moves[clash.first] != 0) moves[clash.second] = 0;
    }
    return moves;
}

Bits map_back(const Piece& piece, const Samples& samples) {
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
    return proposed;
}

Accepted accept(const Piece& piece, const Bits& proposed) {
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
    for (Slot slot = 0; slot < piece.size(); ++slot) {
        const bool pays = std::min(costs[groups[slot]], pushed[groups[slot]]) <= 0;
        if (proposed[slot] == 0 || !(whole || pays)) continue;
        accepted.moves[slot] = 1;
        accepted.change += costs[slot];  // zero except at the group's root
        accepted.yield -= costs[slot] + piece.pushes[slot];
    }
    return accepted;
}

double unsettled_share(const Piece& piece, const Samples& samples, Slot first) {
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
