// The paper's use of the chip. A run keeps to one patch of n qubits. Each call puts the variables
// on them in a permuted order, adds the tabu matrix, and drops every coupling that has no coupler
// there (Algorithm 8). It then anneals (Algorithm 9) and undoes the permutation (Algorithm 3).

#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <queue>
#include <tuple>
#include <utility>

#include "base/archive.hpp"
#include "bridge/chip.hpp"
#include "bridge/sampler.hpp"
#include "model/encoding.hpp"
#include "search/guided/chip_graph.hpp"
#include "search/paper/paper_settings.hpp"
#include "search/record.hpp"

namespace qals {

/// The n qubits that a run uses, with their couplers: the paper's adjacency matrix A.
struct Patch {
    std::vector<Qubit> qubits;  ///< ascending; a slot is an index into it
    std::vector<std::pair<std::uint32_t, std::uint32_t>> couplers;  ///< pairs of slots, in order
};

inline Patch patch_on(const Chip& chip, std::vector<Qubit> qubits) {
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
    std::vector<Qubit> members;
    std::size_t couplers = 0;
};

/// Keeps adding the qubit with the most couplers into the cluster. Among equals it takes the one
/// that has waited longest, which keeps the cluster round.
inline Cluster grow_cluster(const guided::ChipGraph& chip, std::uint32_t centre, std::size_t size) {
    std::vector<std::uint32_t> links(chip.size());
    std::vector<bool> taken(chip.size());
    std::priority_queue<std::tuple<std::uint32_t, std::int64_t, std::uint32_t>> waiting;
    std::int64_t seniority = 0;
    waiting.emplace(0, seniority--, centre);
    // The rest of the chip is the last resort, for a graph in several pieces.
    for (std::uint32_t k = 0; k < chip.size(); ++k) waiting.emplace(0, seniority--, k);

    Cluster cluster;
    while (cluster.members.size() < size) {
        const std::uint32_t next = std::get<2>(waiting.top());
        waiting.pop();
        if (taken[next]) continue;
        taken[next] = true;
        cluster.members.push_back(chip.label(next));
        cluster.couplers += links[next];
        for (const std::uint32_t other : chip.neighbours(next)) {
            if (!taken[other]) waiting.emplace(++links[other], seniority--, other);
        }
    }
    return cluster;
}

inline std::vector<Qubit> compact_qubits(const Chip& chip, std::size_t size) {
    const guided::ChipGraph graph(chip);
    // A centre near the chip's edge or a dead qubit does badly, so several are tried.
    constexpr std::size_t centres = 13;
    Cluster best;
    for (std::size_t k = 0; k < centres; ++k) {
        const auto centre = static_cast<std::uint32_t>(k * graph.size() / centres);
        Cluster cluster = grow_cluster(graph, centre, size);
        if (k == 0 || cluster.couplers > best.couplers) best = std::move(cluster);
    }
    return best.members;
}

/// Throws InputError if the chip has fewer than `size` qubits.
inline Patch choose_patch(const Chip& chip, std::size_t size, QubitChoice choice) {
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

/// P^T S P o A as a 0/1 QUBO: a weight for each slot and each coupler of a patch.
struct TabuWeights {
    std::vector<std::int64_t> linear;
    std::vector<std::int64_t> couplers;
};

constexpr std::uint64_t vectors_per_block = 64;
using TabuBlock = std::vector<std::uint64_t>;

/// Adds how many of a block's vectors have a 1 in each slot, and at both ends of each coupler.
[[gnu::always_inline]] inline void count_ones(const Patch& patch, const TabuBlock& block,
                                              TabuWeights& counts) {
    for (std::size_t r = 0; r < block.size(); ++r) counts.linear[r] += std::popcount(block[r]);
    for (std::size_t k = 0; k < patch.couplers.size(); ++k) {
        const auto [head, tail] = patch.couplers[k];
        counts.couplers[k] += std::popcount(block[head] & block[tail]);
    }
}

#ifdef __x86_64__
// Plain x86-64 has no instruction that counts bits.
[[gnu::target("popcnt")]] inline void count_ones_with_popcnt(const Patch& patch,
                                                             const TabuBlock& block,
                                                             TabuWeights& counts) {
    count_ones(patch, block, counts);
}
#endif

inline void count_block(const Patch& patch, const TabuBlock& block, TabuWeights& counts) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("popcnt")) return count_ones_with_popcnt(patch, block, counts);
#endif
    count_ones(patch, block, counts);
}

/// Each spin vector s gives the field s_i and, from both triangles, the coupling 2 s_i s_j.
/// Substituting 2x - 1 comes after the patch has dropped couplings, so that what is sent still
/// peaks at s.
inline void counts_to_spin_weights(const Patch& patch, std::int64_t vectors, TabuWeights& counts) {
    const std::vector<std::int64_t> ones = counts.linear;
    for (std::int64_t& weight : counts.linear) weight = 2 * (2 * weight - vectors);
    for (std::size_t k = 0; k < patch.couplers.size(); ++k) {
        const auto [head, tail] = patch.couplers[k];
        const std::int64_t disagreements = ones[head] + ones[tail] - 2 * counts.couplers[k];
        const std::int64_t coupling = 2 * (vectors - 2 * disagreements);
        counts.couplers[k] = 4 * coupling;
        counts.linear[head] -= 2 * coupling;
        counts.linear[tail] -= 2 * coupling;
    }
}

/// S, the sum of z z^T - I + diag(z) over the rejected vectors, kept as those vectors.
class TabuMatrix {
public:
    TabuMatrix(std::size_t variables, Tabu form) : variables_(variables), form_(form) {}

    void add(const Bits& z) {
        if (form_ == Tabu::none) return;
        const std::uint64_t bit = size_++ % vectors_per_block;
        if (bit == 0) words_.resize(words_.size() + variables_);
        const std::size_t start = words_.size() - variables_;
        for (std::size_t i = 0; i < variables_; ++i)
            words_[start + i] |= std::uint64_t{z[i]} << bit;
    }

    [[nodiscard]] std::uint64_t size() const { return size_; }

    /// Fills `weights`, with variable `occupant[r]` in slot r.
    void place(const Patch& patch, const Permutation& occupant, TabuWeights& weights) const {
        weights.linear.assign(variables_, 0);
        weights.couplers.assign(patch.couplers.size(), 0);
        TabuBlock block(variables_);
        for (std::size_t start = 0; start < words_.size(); start += variables_) {
            for (std::size_t r = 0; r < variables_; ++r) block[r] = words_[start + occupant[r]];
            count_block(patch, block, weights);
        }
        const auto vectors = static_cast<std::int64_t>(size_);
        if (form_ == Tabu::spin) return counts_to_spin_weights(patch, vectors, weights);
        // Each 0/1 vector puts 2 z_i - 1 on the diagonal, and z_i z_j in both triangles.
        for (std::int64_t& ones : weights.linear) ones = 2 * ones - vectors;
        for (std::int64_t& both : weights.couplers) both *= 2;
    }

    void transfer(Archive& archive) {
        archive(size_, words_);
        const std::uint64_t blocks = (size_ + vectors_per_block - 1) / vectors_per_block;
        Archive::require(size_ <= words_.size() * vectors_per_block &&
                         words_.size() == blocks * variables_);
    }

private:
    std::size_t variables_;
    Tabu form_;
    std::uint64_t size_ = 0;
    /// Blocks of 64 vectors, a word for each variable, so that one AND serves 64 of them.
    std::vector<std::uint64_t> words_;
};

/// The read of lowest energy under the weights that were sent. One pass over the weights serves
/// eight reads: each weight is summed under the set of reads that switch it on.
inline std::span<const std::uint8_t> lowest_read(const Request& theta, const Samples& samples) {
    constexpr std::size_t reads_per_pass = 8;
    std::vector<double> energies(samples.reads);
    for (std::size_t first = 0; first < samples.reads; first += reads_per_pass) {
        const std::size_t count = std::min(reads_per_pass, samples.reads - first);
        Bits on(samples.slots);
        for (std::size_t k = 0; k < count; ++k) {
            const auto read = samples.read(first + k);
            for (std::size_t r = 0; r < on.size(); ++r) on[r] |= read[r] << k;
        }
        std::array<double, 1U << reads_per_pass> sums{};
        for (std::size_t r = 0; r < on.size(); ++r) sums[on[r]] += theta.linear[r];
        for (std::size_t k = 0; k < theta.weights.size(); ++k) {
            sums[on[theta.heads[k]] & on[theta.tails[k]]] += theta.weights[k];
        }
        for (std::size_t set = 1; set < sums.size(); ++set) {
            for (std::size_t k = 0; k < count; ++k) {
                if ((set >> k & 1U) != 0) energies[first + k] += sums[set];
            }
        }
    }
    return samples.read(std::ranges::min_element(energies) - energies.begin());
}

class PatchAnnealer {
public:
    /// All three must outlive it.
    PatchAnnealer(Sampler& sampler, const Encoding& q, const PaperParameters& parameters)
        : sampler_(sampler), q_(q), parameters_(parameters) {}

    /// Waits for the chip and chooses the qubits. Throws InputError if there are too few.
    const Patch& patch() {
        if (!patch_) {
            patch_ = choose_patch(sampler_.chip(), q_.size(), parameters_.chosen.qubits);
            theta_.qubits = patch_->qubits;
        }
        return *patch_;
    }

    /// Sends P^T (Q + lambda S) P o A, in which variable i has slot `perm[i]`, and returns the
    /// lowest of k reads in the problem's own order.
    Bits sample(const TabuMatrix& s, double lambda, const Permutation& perm, std::uint64_t seed) {
        inverse_.resize(perm.size());
        for (Variable i = 0; i < perm.size(); ++i) inverse_[perm[i]] = i;

        embed(s, lambda);
        theta_.reads = parameters_.reads;
        theta_.seed = seed;
        const Samples samples = sampler_.sample(theta_);
        const auto z = lowest_read(theta_, samples);

        // Variable i was sent to slot perm[i]. The printed Algorithm 3 looks for it at inverse[i].
        const Permutation& slot = parameters_.chosen.map_back == MapBack::correct ? perm : inverse_;
        Bits back(perm.size());
        for (std::size_t i = 0; i < back.size(); ++i) back[i] = z[slot[i]];
        return back;
    }

    /// For the trace: where the last call put the variables, and which couplers it used.
    [[nodiscard]] Record last_placement() const {
        std::vector<std::int64_t> qubits;
        for (const Qubit qubit : theta_.qubits) qubits.push_back(static_cast<std::int64_t>(qubit));
        std::vector<std::int64_t> couplers;
        for (std::size_t k = 0; k < theta_.weights.size(); ++k) {
            couplers.push_back(qubits[theta_.heads[k]]);
            couplers.push_back(qubits[theta_.tails[k]]);
        }
        return {{"qubits", qubits},
                {"variables", std::vector<std::int64_t>(inverse_.begin(), inverse_.end())},
                {"couplers", couplers}};
    }

private:
    void embed(const TabuMatrix& s, double lambda) {
        const Patch& a = patch();
        s.place(a, inverse_, tabu_);
        theta_.linear.resize(inverse_.size());
        for (std::size_t r = 0; r < inverse_.size(); ++r) {
            theta_.linear[r] =
                q_.linear(inverse_[r]) + lambda * static_cast<double>(tabu_.linear[r]);
        }
        theta_.heads.clear();
        theta_.tails.clear();
        theta_.weights.clear();
        for (std::size_t k = 0; k < a.couplers.size(); ++k) {
            const auto [head, tail] = a.couplers[k];
            const double weight = q_.coupling(inverse_[head], inverse_[tail]) +
                                  lambda * static_cast<double>(tabu_.couplers[k]);
            if (weight == 0) continue;
            theta_.heads.push_back(head);
            theta_.tails.push_back(tail);
            theta_.weights.push_back(weight);
        }
    }

    Sampler& sampler_;
    const Encoding& q_;
    const PaperParameters& parameters_;
    std::optional<Patch> patch_;
    Permutation inverse_;  ///< the variable in each slot
    // Members only so that their memory is reused.
    TabuWeights tabu_;
    Request theta_;
};

}  // namespace qals
