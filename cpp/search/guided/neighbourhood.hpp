// A neighbourhood is all that the guided search knows of a kind of problem: it holds a current
// solution, writes moves from there into pieces, and makes the moves that are accepted. Their
// temperatures and weights are relative to the problem's own scale. They were tuned on public
// instances of each kind, from Gset, OR-Library, TSPLIB, QAPLIB and QPLIB among others.

#pragma once

#include "base/numbers.hpp"
#include "base/worker.hpp"
#include "model/problem.hpp"
#include "rows/translation.hpp"
#include "search/guided/chip_graph.hpp"
#include "search/guided/piece.hpp"

namespace qals::guided {

/// How much the pieces that await an answer use each variable. New pieces prefer the others.
class Claims {
public:
    void add(const Piece& piece) {
        // Many pieces must overlap, and are then better off with good moves than with unused ones.
        weight_ = 1 / std::sqrt(++pieces_);
        for (const MoveParts& move : piece.parts) {
            for (const MovePart& part : move) {
                if (part.variable >= counts_.size()) counts_.resize(part.variable + 1);
                ++counts_[part.variable];
            }
        }
    }

    [[nodiscard]] bool empty() const { return pieces_ == 0; }
    [[nodiscard]] double operator[](Variable variable) const {
        return variable < counts_.size() ? weight_ * counts_[variable] : 0;
    }

private:
    std::vector<std::uint32_t> counts_;  ///< of the moves that would change each
    double pieces_ = 0;
    double weight_ = 0;
};

/// Where the next piece must fit, and what it should keep clear of.
struct Room {
    const ChipGraph& chip;
    const Claims& claims;
    const Bits& taken;        ///< the sites that other pieces of this call hold
    std::size_t clique_size;  ///< 0 asks for a chain-free piece
    bool whole_chip;          ///< the piece may be chain-free in place of a clique
    bool opens_call;          ///< the solution may have changed since the last piece was placed
    bool shared;              ///< other pieces are judged before this one is, or after it
    bool noisy;               ///< chains or control errors blur weights far below the largest
};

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
        return accept(piece, samples);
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

/// The indices of the `count` lowest keys, lowest first. Equal keys go by index, so that the
/// result does not depend on the standard library.
inline std::vector<std::uint32_t> lowest(const std::vector<double>& keys, std::size_t count) {
    std::vector<std::uint32_t> order = identity_permutation(keys.size());
    const auto before = [&](std::uint32_t a, std::uint32_t b) {
        return keys[a] != keys[b] ? keys[a] < keys[b] : a < b;
    };
    if (count < order.size()) {
        std::ranges::nth_element(order, order.begin() + static_cast<std::ptrdiff_t>(count), before);
        order.resize(count);
    }
    std::ranges::sort(order, before);
    return order;
}

/// The median of the magnitudes that are not zero, or 0 if there is none.
inline double typical_size(std::vector<double> values) {
    std::erase(values, 0.0);
    if (values.empty()) return 0;
    for (double& value : values) value = std::abs(value);
    return median(values);
}

/// Standard logistic noise. A delta plus T times this is negative with the move's heat-bath
/// probability at temperature T, so a sampler that only minimises takes a thermal step.
inline double logistic(Rng& rng) {
    const double share = (static_cast<double>(rng() >> 12) + 0.5) * 0x1p-52;
    return std::log(share / (1 - share));
}

inline std::vector<double> with_noise(std::vector<double> deltas, double temperature, Rng& rng) {
    for (double& delta : deltas) delta += temperature * logistic(rng);
    return deltas;
}

}  // namespace qals::guided
