// The neighbours of an assignment: swaps of two facilities, and on a small problem rotations of
// three.

#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/magnitudes.hpp"
#include "moves/moves.hpp"
#include "moves/swap_delta.hpp"

namespace qals {

/// A move swaps its first two facilities, and then the first with the third.
class QapMoves final : public Moves {
public:
    QapMoves(const Qap& qap, Sense sense)
        : qap_(qap), sign_(sign_of(sense)), exact_(has_whole_costs(qap)) {}

    std::uint64_t list(const Solution& centre, Rng& rng, MoveList& moves) override {
        constexpr double most_products = 4e6;  // a few milliseconds
        constexpr std::size_t most_for_rotations = 15;
        const std::size_t n = qap_.size();
        Indices movers = random_permutation(rng, n);
        const double affordable = std::sqrt(most_products / static_cast<double>(n + 1));
        movers.resize(std::min(n, static_cast<std::size_t>(affordable)));
        Permutation place = centre.order;
        std::uint64_t swaps = 0;
        for (std::size_t a = 0; a < movers.size(); ++a) {
            for (std::size_t b = 0; b < a; ++b, ++swaps) {
                const Variable r = movers[a];
                const Variable s = movers[b];
                const double first = sign_ * swap_delta(qap_, place, r, s);
                moves.add(first, {r, s, r});
                if (n > most_for_rotations) continue;
                std::swap(place[r], place[s]);
                for (std::size_t c = 0; c < a; ++c, ++swaps) {
                    if (c == b) continue;
                    const double second = sign_ * swap_delta(qap_, place, r, movers[c]);
                    moves.add(first + second, {r, s, movers[c]});
                }
                std::swap(place[r], place[s]);
            }
        }
        return 100 + swaps * (10 + 2 * n);
    }

    void apply(const Move& move, Solution& solution) const override {
        std::swap(solution.order[move.what[0]], solution.order[move.what[1]]);
        std::swap(solution.order[move.what[0]], solution.order[move.what[2]]);
    }

    [[nodiscard]] bool is_exact() const override { return exact_; }

private:
    /// Whether doubles hold every cost and every sum on the way to a change of cost.
    static bool has_whole_costs(const Qap& qap) {
        const Magnitudes flows(qap.flow.cells());
        const Magnitudes distances(qap.distance.cells());
        return flows.are_whole() && distances.are_exact_up_to(8 * flows.total * distances.largest);
    }

    const Qap& qap_;
    double sign_;
    bool exact_;
};

}  // namespace qals
