// Replicas are current solutions that search side by side. Each answer outdates the other pieces
// of its solution, so a chip may hold far more moves than one solution can use. A job is then
// shared among the replicas that await no other job. As in population annealing, a replica is
// now and then replaced by a copy of a better one.

#pragma once

#include "search/guided/neighbourhood.hpp"

namespace qals::guided {

class Replicas {
public:
    struct Current {
        std::unique_ptr<Neighbourhood> at;
        Claims claims;
        bool placed = false;  ///< it has a piece in the job that is being filled
    };

    explicit Replicas(std::unique_ptr<Neighbourhood> first) {
        replicas_.emplace_back().at = std::move(first);
    }

    /// The only replica, unless jobs are packed and the neighbourhood has a `clone`.
    [[nodiscard]] Neighbourhood& first() const { return *replicas_.front().at; }

    [[nodiscard]] Current& operator[](std::uint32_t index) {
        Archive::require(index < replicas_.size());  // a piece may come from a checkpoint
        return replicas_[index];
    }

    /// Forgets all claims, before those of the pending pieces are made anew.
    void release() {
        for (Current& replica : replicas_) {
            replica.claims = {};
            replica.placed = false;
        }
    }

    void claim(const Piece& piece) { (*this)[piece.replica].claims.add(piece); }

    /// Picks `count` replicas without claims for the next job, or the first alone if `count` is 0.
    /// One that has fallen behind may start again from a better one.
    Indices pick(std::size_t count, Rng& rng) {
        Indices picked;
        for (std::uint32_t k = 0; picked.size() < count && (k < replicas_.size() || grow()); ++k) {
            if (replicas_[k].claims.empty()) picked.push_back(k);
        }
        if (picked.empty() || replicas_.size() == 1) return {0};
        for (const std::uint32_t k : picked) {
            if (uniform(rng) >= resampling_rate) continue;
            const Neighbourhood& rival = *replicas_[below(rng, replicas_.size())].at;
            if (rival.energy() < replicas_[k].at->energy()) replicas_[k].at = rival.clone();
        }
        return picked;
    }

    void jump(const Solution& solution) {
        for (const Current& replica : replicas_) replica.at->jump(solution);
    }

    void merge(const Solution& other, double other_energy) {
        for (const Current& replica : replicas_) replica.at->merge(other, other_energy);
    }

    void transfer(Archive& archive) {
        Bits count(replicas_.size());  // a byte each, so that a damaged count cannot exhaust memory
        archive(count);
        while (replicas_.size() < count.size()) Archive::require(grow());
        for (const Current& replica : replicas_) archive(*replica.at);
    }

private:
    /// How often a replica meets a rival. Much more, and all soon share one local minimum.
    static constexpr double resampling_rate = 0.25;

    bool grow() {
        std::unique_ptr<Neighbourhood> copy = first().clone();
        if (!copy) return false;
        replicas_.emplace_back().at = std::move(copy);
        return true;
    }

    std::vector<Current> replicas_;
};

}  // namespace qals::guided
