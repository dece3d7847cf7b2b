#include "search/paper/patch_annealer.hpp"

#include <algorithm>
#include <array>
#include <vector>

namespace qals {
namespace {

constexpr std::size_t reads_per_pass = 8;

/// Adds to `energies` those of up to eight reads from `first` on. One pass over the weights serves
/// them all: each weight is summed under the set of reads that switch it on.
void add_read_energies(const Request& theta, const Samples& samples, std::size_t first,
                       std::vector<double>& energies) {
    const std::size_t count = std::min(reads_per_pass, samples.reads - first);
    std::vector<std::uint8_t> on(samples.slots);
    for (std::size_t k = 0; k < count; ++k) {
        const auto read = samples.read(first + k);
        for (std::size_t r = 0; r < on.size(); ++r)
            on[r] |= static_cast<std::uint8_t>(read[r] << k);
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

/// The read of lowest energy under the weights that were sent.
std::span<const std::uint8_t> lowest_read(const Request& theta, const Samples& samples) {
    std::vector<double> energies(samples.reads);
    for (std::size_t first = 0; first < samples.reads; first += reads_per_pass) {
        add_read_energies(theta, samples, first, energies);
    }
    const auto lowest = std::ranges::min_element(energies) - energies.begin();
    return samples.read(static_cast<std::size_t>(lowest));
}

}  // namespace

const Patch& PatchAnnealer::patch() {
    if (!patch_) {
        patch_ = choose_patch(sampler_.chip(), q_.size(), parameters_.qubits);
        theta_.qubits = patch_->qubits;
    }
    return *patch_;
}

Bits PatchAnnealer::sample(const TabuMatrix& s, double lambda, const Permutation& perm,
                           std::uint64_t seed) {
    inverse_.resize(perm.size());
    for (Variable i = 0; i < perm.size(); ++i) inverse_[perm[i]] = i;

    embed(s, lambda);
    theta_.reads = parameters_.reads;
    theta_.seed = seed;
    const Samples samples = sampler_.sample(theta_);
    const auto z = lowest_read(theta_, samples);

    // Variable i was sent to slot perm[i]. The printed Algorithm 3 looks for it at inverse[i].
    const Permutation& slot = parameters_.map_back == MapBack::correct ? perm : inverse_;
    Bits back(perm.size());
    for (std::size_t i = 0; i < back.size(); ++i) back[i] = z[slot[i]];
    return back;
}

void PatchAnnealer::embed(const TabuMatrix& s, double lambda) {
    const Patch& a = patch();
    s.place(a, inverse_, tabu_);
    theta_.linear.resize(inverse_.size());
    for (std::size_t r = 0; r < inverse_.size(); ++r) {
        theta_.linear[r] = q_.linear(inverse_[r]) + lambda * static_cast<double>(tabu_.linear[r]);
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

Record PatchAnnealer::last_placement() const {
    std::vector<std::int64_t> qubits;
    qubits.reserve(theta_.qubits.size());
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

}  // namespace qals
