// Tours over maps with missing roads: the fewest missing first, and then the shortest.
#include <algorithm>
#include <cstdio>
#include <utility>

#include "base/random.hpp"
#include "engine/engine.hpp"
#include "exact/exact_solver.hpp"
#include "hearing.hpp"

namespace {

using namespace qals;

/// `extra` random roads for each city, and if `planted` those of one round trip too.
Tsp random_map(Rng& rng, std::size_t n, double extra, bool two_way, bool planted) {
    Tsp tsp{Table(n), {}};
    for (std::size_t cell = 0; cell < n * n; ++cell) {
        if (cell / n != cell % n) tsp.distance(cell / n, cell % n) = Tsp::no_road;
    }
    const auto pave = [&](std::size_t from, std::size_t to) {
        if (from == to) return;
        tsp.distance(from, to) = 1 + below(rng, 99U);
        if (two_way) tsp.distance(to, from) = tsp.distance(from, to);
    };
    const Permutation trip = random_permutation(rng, n);
    for (std::size_t k = 0; planted && k < n; ++k) pave(trip[k], trip[(k + 1) % n]);
    for (std::size_t k = 0; k < static_cast<std::size_t>(extra * static_cast<double>(n)); ++k) {
        const std::size_t from = below(rng, n);
        pave(from, below(rng, n));
    }
    return tsp;
}

using Rank = std::pair<std::size_t, double>;

Rank rank_of(const Tsp& tsp, const Permutation& tour) {
    return {tsp.missing_roads(tour), tsp.score(tour).to_double()};
}

Rank brute_force(const Tsp& tsp) {
    Permutation tour = identity_permutation(tsp.size());
    Rank best = rank_of(tsp, tour);
    while (std::next_permutation(tour.begin() + 1, tour.end()))
        best = std::min(best, rank_of(tsp, tour));
    return best;
}

bool engine_reaches(const Tsp& tsp, Rank goal) {
    constexpr Work patience = 2'000'000'000;
    const Problem problem(tsp);
    const auto search = iterated_descent(tsp)({});
    Hearing heard(problem);
    Work work = heard.advance(*search, 0);
    while (work < patience && rank_of(tsp, heard.best->order) > goal)
        work += heard.advance(*search, millisecond);
    std::printf("%zu cities: %zu missing after %.1f ms of work\n", tsp.size(),
                tsp.missing_roads(heard.best->order), static_cast<double>(work) / 1e6);
    return work < patience;
}

}  // namespace

int main() {
    Rng rng(1);
    bool good = true;
    for (unsigned k = 0; k < 24; ++k) {
        const Tsp tsp = random_map(rng, 4 + k % 5, k % 3, k % 2 == 0, k % 4 == 1);
        const Rank best = brute_force(tsp);
        const Problem problem(tsp);
        const auto solver = make_held_karp(tsp, 1);
        Hearing heard(problem);
        do {
            heard.advance(*solver, millisecond);
        } while (solver->state() != Worker::State::finished);
        good = good && heard.is_proven && rank_of(tsp, heard.best->order) == best;
        good = engine_reaches(tsp, best) && good;
    }
    for (const bool two_way : {true, false}) {
        for (const double extra : {0.5, 1.0, 2.0, 4.0}) {
            good = engine_reaches(random_map(rng, 300, extra, two_way, true), {0, Tsp::no_road}) &&
                   good;
        }
    }
    return good ? 0 : 1;
}
