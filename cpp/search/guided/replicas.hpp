#pragma once

#include <memory>
#include <vector>

#include "search/guided/neighbourhood.hpp"

namespace qals::guided {

/// The current solutions, or walkers. A chip may hold far more moves than one solution can use, as
/// each answer outdates the other pieces. A job is then shared among walkers that await no other.
class Replicas {
public:
    struct Replica {
        std::unique_ptr<Neighbourhood> at;
        Claims claims;
        bool placed = false;  ///< it has a piece in the job that is being filled
    };

    explicit Replicas(std::unique_ptr<Neighbourhood> first);

    /// The only walker, unless jobs are packed and the neighbourhood has a `clone`.
    [[nodiscard]] Neighbourhood& first() const { return *walkers_.front().at; }
    [[nodiscard]] Replica& operator[](std::uint32_t index);

    /// Forgets all claims, before those of the pending pieces are made anew.
    void release();
    void claim(const Piece& piece) { (*this)[piece.walker].claims.add(piece); }
    /// Picks `count` walkers without claims for the next job, or the first alone if `count` is 0.
    /// One that has fallen behind may start again from a better one.
    Indices hire(std::size_t count, Rng& rng);

    void jump(const Solution& solution);
    void merge(const Solution& other, double other_energy);

    void transfer(Archive& archive);

private:
    bool grow();

    std::vector<Replica> walkers_;
};

}  // namespace qals::guided
