#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <optional>
#include <vector>

#include "base/digest.hpp"
#include "base/exact_sum.hpp"
#include "model/distances.hpp"

namespace qals {

/// Where a tour begins and ends. Cities count from 0.
struct TourEnds {
    bool open = false;  ///< a path, with no leg from the last city back to the first
    std::optional<Variable> start = {};  ///< of a round trip, only where its listing begins
    std::optional<Variable> end = {};    ///< for a path only, and not its start

    [[nodiscard]] bool misses_start(const Permutation& tour) const {
        return open && start && tour.front() != *start;
    }
    [[nodiscard]] bool misses_end(const Permutation& tour) const {
        return open && end && tour.back() != *end;
    }

    /// A path that has these ends and most legs of `tour`. A round trip stays as it is.
    [[nodiscard]] Permutation fitted(Permutation tour) const {
        if (!misses_start(tour) && !misses_end(tour)) return tour;
        if (tour.back() == start || tour.front() == end) std::ranges::reverse(tour);
        const auto first =
            start ? std::ranges::find(tour, *start) : std::ranges::find(tour, *end) + 1;
        std::rotate(tour.begin(), first, tour.end());
        if (misses_end(tour)) std::reverse(std::ranges::find(tour, *end), tour.end());
        return tour;
    }
};

/// The travelling salesman problem, symmetric or not. A solution lists every city once.
struct Tsp {
    /// The distance between two cities that no road joins.
    static constexpr double no_road = std::numeric_limits<double>::infinity();

    Distances distance;                         ///< from, to; the diagonal is 0
    std::vector<std::array<double, 2>> points;  ///< for drawing only; may be empty
    TourEnds ends = {};

    [[nodiscard]] std::size_t size() const { return distance.size(); }

    [[nodiscard]] double leg(const Permutation& tour, std::size_t stop) const {
        if (stop + 1 < tour.size()) return distance(tour[stop], tour[stop + 1]);
        return ends.open ? 0 : distance(tour[stop], tour.front());
    }
    /// A tour with the right ends is feasible if it has none.
    [[nodiscard]] std::size_t missing_roads(const Permutation& tour) const {
        if (distance.coordinates() != nullptr) return 0;
        std::size_t count = 0;
        for (std::size_t t = 0; t < size(); ++t) count += leg(tour, t) == no_road ? 1 : 0;
        return count;
    }
    /// The length of the legs that have a road.
    [[nodiscard]] Value score(const Permutation& tour) const {
        ExactSum length;
        for (std::size_t t = 0; t < tour.size(); ++t) {
            if (const double road = leg(tour, t); road != no_road) length.add(road);
        }
        return length.value();
    }
};

/// Every distance, for a fingerprint.
inline void add_cells(const Tsp& tsp, Digest& digest) {
    for (std::size_t from = 0; from < tsp.size(); ++from) {
        for (std::size_t to = 0; to < tsp.size(); ++to) digest.add(tsp.distance(from, to));
    }
}

/// Goes from the first city of `order` always to the nearest that is left. `order` breaks ties.
Permutation nearest_neighbour_tour(const Tsp& tsp, Permutation order);

// A path as a round trip, for the methods that know nothing else. City 0 of the round trip is a
// depot, which is left as the start is left and reached as the end is reached, and for nothing
// where that end is free. The other cities follow in their order. Each cycle is then one path,
// of the same length.

std::size_t round_trip_size(const Tsp& tsp);
/// `path.ends.open` must hold.
Tsp round_trip_of(const Tsp& path);

/// The solution of `tsp` that a cycle of its round trip stands for, and the other way. Neither
/// changes anything if `tsp` is a round trip itself.
Permutation order_of(const Tsp& tsp, Permutation cycle);
Permutation cycle_of(const Tsp& tsp, Permutation order);

}  // namespace qals
