#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "base/random.hpp"
#include "model/problem.hpp"
#include "rows/translation.hpp"

namespace qals {

/// A small change to a solution.
struct Move {
    double loss = 0;  ///< how much worse the objective gets, whatever the sense; it may be rounded
    std::array<std::uint32_t, 4> what{};  ///< only its `Moves` knows what this means

    bool operator<(const Move& other) const {
        return loss != other.loss ? loss < other.loss : what < other.what;
    }
};

/// Keeps the `room` best of the moves that lose less than `limit`.
class MoveList {
public:
    MoveList(double limit, std::size_t room) : limit_(limit), room_(room) {}

    /// It may be infinite, and it falls as the list fills.
    [[nodiscard]] double limit() const { return limit_; }

    void add(double loss, std::array<std::uint32_t, 4> what) {
        if (!(loss < limit_)) return;
        moves_.push_back({loss, what});
        if (moves_.size() > 2 * room_) trim();
    }

    /// The best first.
    const std::vector<Move>& sorted() {
        if (moves_.size() > room_) trim();
        std::sort(moves_.begin(), moves_.end());
        return moves_;
    }

private:
    void trim() {
        const auto end = moves_.begin() + static_cast<std::ptrdiff_t>(room_);
        std::nth_element(moves_.begin(), end, moves_.end());
        limit_ = end->loss;
        moves_.erase(end, moves_.end());
    }

    double limit_;
    std::size_t room_;
    std::vector<Move> moves_;
};

/// The solutions near a given one, in the problem as its user stated it. They are how a search
/// finds the runners-up and the ties that its engine passes over.
class Moves {
public:
    virtual ~Moves() = default;

    /// Adds the moves from `centre` to feasible solutions, or some of them if all would take more
    /// than a few milliseconds. Returns the nominal nanoseconds taken. The moves must depend on
    /// nothing but the arguments, so that a resumed run replays.
    virtual std::uint64_t list(const Solution& centre, Rng& rng, MoveList& moves) = 0;
    /// Makes a move from the latest list on a copy of its centre.
    virtual void apply(const Move& move, Solution& solution) const = 0;
    /// Whether objectives and losses are whole numbers with no rounding, and every listed move
    /// ends feasible. The neighbours then need no scoring.
    [[nodiscard]] virtual bool is_exact() const { return false; }

    /// Makes a small change at random, and returns the nominal nanoseconds taken.
    virtual std::uint64_t kick(Solution& solution, Rng& rng) {
        Permutation& order = solution.order;
        if (!solution.bits.empty()) solution.bits[below(rng, solution.bits.size())] ^= 1;
        if (!order.empty()) {
            const std::size_t first = below(rng, order.size());
            std::swap(order[first], order[below(rng, order.size())]);
        }
        return 10;
    }
};

using MoveKinds = std::vector<std::unique_ptr<Moves>>;

/// The moves of the problem's kind, and for a QUBO with rows inside, moves that keep those rows.
/// Both must outlive the moves.
MoveKinds moves_for(const Problem& problem, const Recovered* recovered);

/// A solution for a run that may be stopped before it has searched.
Solution first_solution(const Problem& problem);
/// Where a search starts if it is given no solution.
Solution random_start(const Problem& problem, Rng& rng);

}  // namespace qals
