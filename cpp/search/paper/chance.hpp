#pragma once

#include <cstdint>
#include <random>

#include "base/archive.hpp"
#include "base/types.hpp"

namespace qals {

/// Every random choice of Algorithm 2, from one 64-bit Mersenne Twister.
class Chance {
public:
    explicit Chance(std::uint64_t seed) : twister_(seed), seed_(seed) {}

    std::uint64_t operator()() {
        ++draws_;
        return twister_();
    }

    /// Takes one draw, whatever the probability.
    bool with_probability(double probability);
    /// The paper's g: picks each entry with probability p, and shuffles those among themselves.
    Permutation g(const Permutation& perm, double p);
    /// The paper's h: flips each bit with probability p.
    Bits h(Bits z, double p);

    void transfer(Archive& archive);

private:
    std::mt19937_64 twister_;
    std::uint64_t seed_;
    std::uint64_t draws_ = 0;
};

}  // namespace qals
