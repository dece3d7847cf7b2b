#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <utility>

#include "base/types.hpp"

// The standard distributions differ between libraries, so a seed would not replay with them.
namespace qals {

/// SplitMix64's output function: a well-spread seed for stream `stream` of `seed`.
constexpr std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t stream) {
    std::uint64_t z = seed + (stream + 1) * 0x9E3779B97F4A7C15ULL;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL;
    return z ^ (z >> 31);
}

/// xoshiro256++ (Blackman and Vigna). Plain data, so a checkpoint stores it as it is.
class Rng {
public:
    explicit Rng(std::uint64_t seed = 0)
        : s_{derive_seed(seed, 0), derive_seed(seed, 1), derive_seed(seed, 2),
             derive_seed(seed, 3)} {}

    std::uint64_t operator()() {
        const std::uint64_t result = std::rotl(s_[0] + s_[3], 23) + s_[0];
        const std::uint64_t shifted = s_[1] << 17;
        s_[2] ^= s_[0];
        s_[3] ^= s_[1];
        s_[1] ^= s_[2];
        s_[0] ^= s_[3];
        s_[2] ^= shifted;
        s_[3] = std::rotl(s_[3], 45);
        return result;
    }

private:
    std::array<std::uint64_t, 4> s_;
};

/// Uniform in [0, bound) without bias, by Lemire's multiply-and-reject.
template <class Generator, class Unsigned>
Unsigned below(Generator& generator, Unsigned bound) {
    const auto range = static_cast<std::uint64_t>(bound);
    UInt128 product = static_cast<UInt128>(generator()) * range;
    if (static_cast<std::uint64_t>(product) < range) {
        const std::uint64_t reject = (0 - range) % range;
        while (static_cast<std::uint64_t>(product) < reject) {
            product = static_cast<UInt128>(generator()) * range;
        }
    }
    return static_cast<Unsigned>(product >> 64);
}

/// Uniform in [0, 1).
template <class Generator>
double uniform(Generator& generator) {
    return static_cast<double>(generator() >> 11) * 0x1p-53;
}

/// Fisher-Yates.
template <class Generator, class Items>
void shuffle(Generator& generator, Items& items) {
    for (std::size_t size = items.size(); size > 1; --size) {
        std::swap(items[size - 1], items[below(generator, size)]);
    }
}

inline Permutation identity_permutation(std::size_t size) {
    Permutation order(size);
    std::iota(order.begin(), order.end(), Variable{0});
    return order;
}

template <class Generator>
Permutation random_permutation(Generator& generator, std::size_t size) {
    Permutation order = identity_permutation(size);
    shuffle(generator, order);
    return order;
}

template <class Generator>
Bits random_bits(Generator& generator, std::size_t size) {
    Bits bits(size);
    for (auto& bit : bits) bit = static_cast<std::uint8_t>(generator() >> 63);
    return bits;
}

}  // namespace qals
