#include "search/paper/patch.hpp"

#include <algorithm>
#include <queue>
#include <string>
#include <tuple>

#include "base/error.hpp"

namespace qals {
namespace {

/// Neighbours by index into a list of qubits.
using Adjacency = std::vector<std::vector<std::uint32_t>>;

Patch patch_on(const Chip& chip, std::vector<Qubit> qubits) {
    Patch patch{std::move(qubits), {}};
    std::ranges::sort(patch.qubits);
    const auto slot_of = [&](Qubit qubit) {
        return static_cast<std::uint32_t>(std::ranges::lower_bound(patch.qubits, qubit) -
                                          patch.qubits.begin());
    };
    const auto holds = [&](Qubit qubit) { return std::ranges::binary_search(patch.qubits, qubit); };
    for (const auto& [head, tail] : chip.couplers) {
        if (holds(head) && holds(tail)) patch.couplers.emplace_back(slot_of(head), slot_of(tail));
    }
    std::ranges::sort(patch.couplers);
    return patch;
}

struct Cluster {
    std::vector<std::uint32_t> members;
    std::size_t couplers = 0;
};

/// Keeps adding the qubit with the most couplers into the cluster. Among equals it takes the one
/// that has waited longest, which keeps the cluster round.
Cluster grow_cluster(const Adjacency& neighbours, std::uint32_t centre, std::size_t size) {
    std::vector<std::uint32_t> links(neighbours.size());
    std::vector<bool> taken(neighbours.size());
    std::priority_queue<std::tuple<std::uint32_t, std::int64_t, std::uint32_t>> waiting;
    std::int64_t seniority = 0;
    waiting.emplace(0, seniority--, centre);
    // The rest of the chip is the last resort, for a graph in several pieces.
    for (std::uint32_t k = 0; k < neighbours.size(); ++k) waiting.emplace(0, seniority--, k);

    Cluster cluster;
    while (cluster.members.size() < size) {
        const std::uint32_t next = std::get<2>(waiting.top());
        waiting.pop();
        if (taken[next]) continue;
        taken[next] = true;
        cluster.members.push_back(next);
        cluster.couplers += links[next];
        for (const std::uint32_t other : neighbours[next]) {
            if (!taken[other]) waiting.emplace(++links[other], seniority--, other);
        }
    }
    return cluster;
}

std::vector<Qubit> compact_qubits(const Chip& chip, std::size_t size) {
    Adjacency neighbours(chip.qubits.size());
    for (const auto& [head, tail] : patch_on(chip, chip.qubits).couplers) {
        neighbours[head].push_back(tail);
        neighbours[tail].push_back(head);
    }
    // A centre near the chip's edge or a dead qubit does badly, so several are tried.
    constexpr std::size_t centres = 13;
    Cluster best;
    for (std::size_t k = 0; k < centres; ++k) {
        const auto centre = static_cast<std::uint32_t>(k * neighbours.size() / centres);
        Cluster cluster = grow_cluster(neighbours, centre, size);
        if (k == 0 || cluster.couplers > best.couplers) best = std::move(cluster);
    }
    std::vector<Qubit> qubits;
    qubits.reserve(size);
    for (const std::uint32_t member : best.members) qubits.push_back(chip.qubits[member]);
    return qubits;
}

}  // namespace

Patch choose_patch(const Chip& chip, std::size_t size, QubitChoice choice) {
    if (size > chip.qubits.size()) {
        throw InputError("--method paper needs a qubit for each of this problem's " +
                         std::to_string(size) + " variables, and the chip has " +
                         std::to_string(chip.qubits.size()) +
                         ". Use --method guided, which takes any size.");
    }
    if (choice == QubitChoice::compact) return patch_on(chip, compact_qubits(chip, size));
    const auto first = chip.qubits.begin();
    return patch_on(chip, {first, first + static_cast<std::ptrdiff_t>(size)});
}

}  // namespace qals
