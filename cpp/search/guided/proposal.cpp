#include "search/guided/proposal.hpp"

#include <cmath>
#include <limits>

#include "search/guided/disjoint_sets.hpp"

namespace qals::guided {
namespace {

constexpr double tolerance = 4;
constexpr double merge_reads = 0;
constexpr double only_best = 0;
constexpr double metropolis = 0;

Bits without_clashes(const Piece& piece, std::span<const std::uint8_t> read) {
    Bits moves(read.begin(), read.end());
    for (const Coupling& clash : piece.clashes) {
        if (moves[clash.first] != 0) moves[clash.second] = 0;
    }
    return moves;
}

/// For each slot, the root of its connected group among the slots marked in `members`.
std::vector<Slot> groups_of(const Piece& piece, const Bits& members) {
    DisjointSets sets(piece.size());
    for (const auto* pairs : {&piece.couplings, &piece.clashes}) {
        for (const Coupling& pair : *pairs) {
            if ((members[pair.first] & members[pair.second]) != 0) sets.join(pair.first, pair.second);
        }
    }
    std::vector<Slot> roots(piece.size());
    for (Slot slot = 0; slot < piece.size(); ++slot) roots[slot] = sets.root(slot);
    return roots;
}

/// The change of energy from each group's moves, at the group's root.
std::vector<double> changes(const Piece& piece, const Bits& moves, const std::vector<Slot>& roots, double pushed) {
    std::vector<double> sums(piece.size());
    for (Slot slot = 0; slot < piece.size(); ++slot) {
        sums[roots[slot]] += (piece.deltas[slot] + pushed * piece.pushes[slot]) * moves[slot];
    }
    for (const Coupling& pair : piece.couplings) {
        sums[roots[pair.first]] += pair.weight * (moves[pair.first] & moves[pair.second]);
    }
    return sums;
}

}  // namespace

Bits map_back(const Piece& piece, const Samples& samples) {
    std::vector<Slot> parts = groups_of(piece, Bits(piece.size(), 1));
    if (only_best) parts.assign(piece.size(), 0);
    std::vector<double> lowest(piece.size(), std::numeric_limits<double>::infinity());
    Bits proposed(piece.size());
    for (std::size_t k = 0; k < samples.reads; ++k) {
        const Bits moves = without_clashes(piece, samples.read(k));
        const std::vector<double> energies = changes(piece, moves, parts, 1);
        for (Slot slot = 0; slot < piece.size(); ++slot) {
            if (energies[parts[slot]] < lowest[parts[slot]]) proposed[slot] = moves[slot];
        }
        for (Slot slot = 0; slot < piece.size(); ++slot) {
            lowest[slot] = std::min(lowest[slot], energies[slot]);
        }
    }
    if (merge_reads) for (std::size_t k = 0; k < samples.reads; ++k) {
        const Bits moves = without_clashes(piece, samples.read(k));
        Bits diff(piece.size());
        for (Slot s = 0; s < piece.size(); ++s) diff[s] = moves[s] ^ proposed[s];
        auto roots = groups_of(piece, diff);
        std::vector<double> sum(piece.size());
        for (Slot s = 0; s < piece.size(); ++s) sum[roots[s]] += (piece.deltas[s] + (merge_reads == 1 ? piece.pushes[s] : 0)) * (moves[s] - proposed[s]);
        for (auto& c : piece.couplings) sum[roots[diff[c.first] ? c.first : c.second]] += c.weight * (moves[c.first] * moves[c.second] - proposed[c.first] * proposed[c.second]);
        for (Slot s = 0; s < piece.size(); ++s) if (diff[s] && sum[roots[s]] < 0) proposed[s] = moves[s];
    }
    return proposed;
}

Accepted accept(const Piece& piece, const Bits& proposed, Rng& rng) {
    const std::vector<Slot> groups = groups_of(piece, proposed);
    const std::vector<double> true_changes = changes(piece, proposed, groups, 0);
    const std::vector<double> sent_changes = changes(piece, proposed, groups, 1);
    Accepted accepted{Bits(piece.size())};
    for (Slot root = 0; root < piece.size(); ++root) {
        if (proposed[root] == 0 || groups[root] != root) continue;
        if (true_changes[root] > tolerance * piece.temperature * (metropolis ? -std::log(1 - uniform(rng)) : 1)) continue;
        accepted.moves[root] = 1;
        accepted.change += true_changes[root];
        accepted.yield -= sent_changes[root];
    }
    for (Slot slot = 0; slot < piece.size(); ++slot) {
        accepted.moves[slot] = accepted.moves[groups[slot]];
    }
    return accepted;
}

}  // namespace qals::guided
