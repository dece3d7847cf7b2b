// The neighbours of a tour: 2-opt and 3-opt moves that keep a path's ends. A short tour has all of
// them, and a long one those that join near cities.

#pragma once

#include <algorithm>
#include <span>

#include "base/magnitudes.hpp"
#include "moves/moves.hpp"
#include "moves/tour_route.hpp"

namespace qals {

class TspMoves final : public Moves {
public:
    explicit TspMoves(const Tsp& tsp) : tsp_(tsp), route_(tsp), exact_(has_whole_sums(tsp)) {}

    std::uint64_t list(const Solution& centre, Rng& rng, MoveList& moves) override {
        const Permutation& tour = centre.order;
        std::uint64_t work = 10 * tour.size();
        if (!route_.has_moves() || tsp_.ends.misses_start(tour) || tsp_.ends.misses_end(tour) ||
            tsp_.missing_roads(tour) > 0) {
            return work;
        }
        route_.lay_out(tour);
        constexpr std::size_t most_cuts = 500;
        constexpr std::size_t most_for_all_moves = 24;  // whose number grows with its cube
        const bool is_short = route_.cut_count() <= most_for_all_moves;
        for (const std::uint32_t cut : route_.random_cuts(most_cuts, rng)) {
            const std::vector<TourMove> some = is_short ? all_joins(cut) : route_.moves_at(cut);
            for (const TourMove& move : some) add(moves, move, route_.delta(move));
            work += 25 * some.size();
            if (is_short || !route_.is_symmetric()) work += add_reversals(cut, moves);
        }
        return work;
    }

    void apply(const Move& move, Solution& solution) const override {
        const auto [a, b, c, join] = move.what;
        solution.order = route_.after(std::array{TourMove{{a, b, c}, TourMove::Join(join)}});
    }

    [[nodiscard]] bool is_exact() const override { return exact_; }

    /// Two short stretches side by side change places.
    std::uint64_t kick(Solution& solution, Rng& rng) override {
        constexpr std::size_t longest = 30;
        if (!route_.has_moves()) return 10;
        const TourEnds& ends = tsp_.ends;
        std::span<Variable> free(solution.order);
        free = free.subspan(ends.open && ends.start ? 1 : 0);
        free = free.first(free.size() - (ends.end ? 1 : 0));
        free = free.subspan(below(rng, free.size() - 1));
        free = free.first(2 + below(rng, std::min(free.size() - 1, longest)));
        std::rotate(free.begin(), free.begin() + 1 + below(rng, std::ssize(free) - 1), free.end());
        return 50;
    }

private:
    static void add(MoveList& moves, const TourMove& move, double loss) {
        const auto [a, b, c] = move.cuts;
        moves.add(loss, {a, b, c, static_cast<std::uint32_t>(move.join)});
    }

    [[nodiscard]] std::vector<TourMove> all_joins(std::uint32_t first) const {
        std::vector<TourMove> moves;
        for (std::uint32_t second = first + 1; second < route_.cut_count(); ++second) {
            for (std::uint32_t third = second + 1; third < route_.cut_count(); ++third) {
                route_.add_joins({first, second, third}, moves);
            }
        }
        return moves;
    }

    /// Each stretch that follows the cut, at the cost of driving it the other way.
    std::uint64_t add_reversals(std::uint32_t cut, MoveList& moves) const {
        const Permutation& cities = route_.entries();
        double turning = 0;
        for (std::uint32_t last = cut + 2; last < route_.cut_count(); ++last) {
            turning += tsp_.distance(cities[last], cities[last - 1]) -
                       tsp_.distance(cities[last - 1], cities[last]);
            const TourMove move{{cut, last, last}, TourMove::Join::reverse_each};
            add(moves, move, route_.delta(move) + turning);
        }
        return 10 * std::uint64_t{route_.cut_count() - cut};
    }

    /// Whether doubles add up any tour, and any change to one, without rounding.
    static bool has_whole_sums(const Tsp& tsp) {
        Magnitudes legs;
        if (tsp.distance.has_table()) {
            for (const double cell : tsp.distance.cells())
                legs.add(cell == Tsp::no_road ? 0 : cell);
        } else {
            if (tsp.distance.coordinates()->metric < Metric::euclidean) return false;
            legs.largest = tsp.distance.coordinates()->diameter();
        }
        return legs.are_exact_up_to(16 * static_cast<double>(tsp.size() + 1) * legs.largest);
    }

    const Tsp& tsp_;
    TourRoute route_;
    bool exact_;
};

}  // namespace qals
