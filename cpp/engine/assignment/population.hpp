#pragma once

#include <optional>
#include <vector>

#include "base/archive.hpp"
#include "base/random.hpp"
#include "model/qap.hpp"

namespace qals::assignment {

/// Good assignments that differ from each other, and the children that they breed.
class Population {
public:
    /// `qap` must outlive this.
    explicit Population(const Qap& qap) : qap_(qap) {}

    [[nodiscard]] bool is_full() const { return members_.size() >= size_; }
    /// Whether children have long failed to get in.
    [[nodiscard]] bool is_stale() const { return failures_ > 3 * size_; }
    /// Empties it, and makes room for more members than before.
    void restart();

    /// A newcomer competes with the members that are like it, or else with the worst. Returns
    /// how many members are better, if it got in.
    std::optional<std::size_t> offer(const Permutation& place, const Value& cost);

    // The population must be full.

    /// Takes half of the facilities from each of two members, as far as their places do not clash.
    [[nodiscard]] Permutation crossed(Rng& rng) const;
    /// A member after some swaps at random.
    [[nodiscard]] Permutation mutated(Rng& rng) const;

    void transfer(Archive& archive);

private:
    struct Member {
        Permutation place;
        Value cost;

        void transfer(Archive& archive) { archive(place); }
    };

    const Qap& qap_;
    std::vector<Member> members_;  ///< the best first
    std::size_t size_ = 10;
    std::size_t failures_ = 0;
};

}  // namespace qals::assignment
