#pragma once

#include <array>
#include <limits>
#include <optional>
#include <vector>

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
    [[nodiscard]] Permutation fitted(Permutation tour) const;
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

/// Goes from the first city of `order` always to the nearest that is left. `order` breaks ties.
Permutation nearest_neighbour_tour(const Tsp& tsp, Permutation order);

}  // namespace qals
