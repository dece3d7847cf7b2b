#pragma once

#include <memory>
#include <optional>

#include "base/archive.hpp"
#include "base/random.hpp"
#include "base/worker.hpp"
#include "model/problem.hpp"
#include "rows/translation.hpp"
#include "search/guided/piece.hpp"
#include "search/guided/proposal.hpp"
#include "search/guided/room.hpp"

namespace qals::guided {

/// The current solution and the moves that lead from it. There is one for each kind of problem.
class Neighbourhood {
public:
    virtual ~Neighbourhood() = default;

    [[nodiscard]] virtual const Solution& solution() const = 0;
    /// Lower is better, whatever the problem's sense.
    [[nodiscard]] virtual double energy() const = 0;
    /// False when all solutions are one and the same, as for a tour of two cities.
    [[nodiscard]] virtual bool has_moves() const = 0;

    [[nodiscard]] virtual bool has_chain_free_pieces() const { return false; }
    /// A copy that goes its own way, or null if all pieces had better work on one solution.
    [[nodiscard]] virtual std::unique_ptr<Neighbourhood> clone() const { return nullptr; }

    virtual void jump(const Solution& solution) = 0;
    /// Takes back each independent region in which `other` is better. The default has one region.
    virtual void merge(const Solution& other, double other_energy) {
        if (other_energy < energy()) jump(other);
    }

    /// Chooses the next piece. `heat` runs from 0, a pure descent, to 1. The piece is empty if
    /// presolve has left nothing to move.
    virtual Piece place(const Room& room, double heat, Rng& rng) = 0;
    /// What a move of an earlier piece would cost now, or nothing if it can no longer be made.
    virtual std::optional<double> delta_now(const Piece& piece, Slot slot) = 0;
    /// Takes up a revised piece, as if it had just been placed. Its pairs may need renewing.
    virtual void take_up(Piece& /*piece*/) {}
    /// Decides which of the moves that the reads propose are to be made.
    virtual Accepted judge(const Piece& piece, const Samples& samples) {
        return accept(piece, map_back(piece, samples));
    }
    /// Makes moves of the piece that was placed or taken up last.
    virtual void apply(const Piece& piece, const Accepted& accepted) = 0;
    /// Learns from a whole call, given its first piece and the yield of all.
    virtual void conclude(const Piece& /*first*/, double /*yield*/) {}

    virtual void transfer(Archive& archive) = 0;
};

std::unique_ptr<Neighbourhood> make_flip_neighbourhood(const Qubo& qubo, const Solution& start);
std::unique_ptr<Neighbourhood> make_program_neighbourhood(Translation model, const Solution& start);
std::unique_ptr<Neighbourhood> make_partition_neighbourhood(const Partition& partition,
                                                            const Solution& start);
std::unique_ptr<Neighbourhood> make_tour_neighbourhood(const Tsp& tsp, const Solution& start);
std::unique_ptr<Neighbourhood> make_assignment_neighbourhood(const Qap& qap, Sense sense,
                                                             const Solution& start);

}  // namespace qals::guided
