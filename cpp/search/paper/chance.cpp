#include "search/paper/chance.hpp"

#include <vector>

#include "base/random.hpp"

namespace qals {

bool Chance::with_probability(double probability) { return uniform(*this) < probability; }

Permutation Chance::g(const Permutation& perm, double p) {
    std::vector<Variable> keys;
    for (Variable i = 0; i < perm.size(); ++i) {
        if (with_probability(p)) keys.push_back(i);
    }
    std::vector<Variable> shuffled = keys;
    shuffle(*this, shuffled);
    Permutation modified = perm;
    for (std::size_t k = 0; k < keys.size(); ++k) modified[keys[k]] = perm[shuffled[k]];
    return modified;
}

Bits Chance::h(Bits z, double p) {
    for (auto& bit : z) bit ^= static_cast<std::uint8_t>(with_probability(p));
    return z;
}

// Standard libraries lay out the twister's state differently, but agree on its sequence.
void Chance::transfer(Archive& archive) {
    archive(seed_, draws_);
    if (!archive.loading()) return;
    twister_.seed(seed_);
    twister_.discard(draws_);
}

}  // namespace qals
