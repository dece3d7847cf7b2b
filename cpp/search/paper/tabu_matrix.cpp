#include "search/paper/tabu_matrix.hpp"

#include <bit>

namespace qals {
namespace {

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
[[gnu::target("popcnt")]] void count_ones_with_popcnt(const Patch& patch, const TabuBlock& block,
                                                      TabuWeights& counts) {
    count_ones(patch, block, counts);
}
#endif

void count_block(const Patch& patch, const TabuBlock& block, TabuWeights& counts) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("popcnt")) {
        count_ones_with_popcnt(patch, block, counts);
        return;
    }
#endif
    count_ones(patch, block, counts);
}

/// Each 0/1 vector puts 2 z_i - 1 on the diagonal, and z_i z_j in both triangles.
void counts_to_binary_weights(std::int64_t vectors, TabuWeights& counts) {
    for (std::int64_t& ones : counts.linear) ones = 2 * ones - vectors;
    for (std::int64_t& both : counts.couplers) both *= 2;
}

/// Each spin vector s gives the field s_i and, from both triangles, the coupling 2 s_i s_j.
/// Substituting 2x - 1 comes after the patch has dropped couplings, so that what is sent still
/// peaks at s.
void counts_to_spin_weights(const Patch& patch, std::int64_t vectors, TabuWeights& counts) {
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

}  // namespace

void TabuMatrix::add(const Bits& z) {
    if (form_ == Tabu::none) return;
    const std::uint64_t bit = size_++ % vectors_per_block;
    if (bit == 0) words_.resize(words_.size() + variables_);
    const std::size_t start = words_.size() - variables_;
    for (std::size_t i = 0; i < variables_; ++i) words_[start + i] |= std::uint64_t{z[i]} << bit;
}

void TabuMatrix::place(const Patch& patch, const Permutation& occupant,
                       TabuWeights& weights) const {
    weights.linear.assign(variables_, 0);
    weights.couplers.assign(patch.couplers.size(), 0);
    TabuBlock block(variables_);
    for (std::size_t start = 0; start < words_.size(); start += variables_) {
        for (std::size_t r = 0; r < variables_; ++r) block[r] = words_[start + occupant[r]];
        count_block(patch, block, weights);
    }
    const auto vectors = static_cast<std::int64_t>(size_);
    if (form_ == Tabu::binary) counts_to_binary_weights(vectors, weights);
    if (form_ == Tabu::spin) counts_to_spin_weights(patch, vectors, weights);
}

void TabuMatrix::transfer(Archive& archive) {
    archive(size_, words_);
    const std::uint64_t blocks = (size_ + vectors_per_block - 1) / vectors_per_block;
    Archive::require(size_ <= words_.size() * vectors_per_block &&
                     words_.size() == blocks * variables_);
}

}  // namespace qals
