#pragma once

#include <array>
#include <limits>
#include <vector>

#include "model/exact_sum.hpp"
#include "model/table.hpp"

namespace qals {

/// The travelling salesman problem, symmetric or not.
struct Tsp {
    /// The distance between two cities that no road joins.
    static constexpr double no_road = std::numeric_limits<double>::infinity();

    Table distance;                             ///< from, to; the diagonal is 0
    std::vector<std::array<double, 2>> points;  ///< for drawing only; may be empty

    [[nodiscard]] std::size_t size() const { return distance.size(); }

    [[nodiscard]] double leg(const Permutation& tour, std::size_t stop) const {
        return distance(tour[stop], tour[(stop + 1) % size()]);
    }
    /// A tour is feasible if it has none.
    [[nodiscard]] std::size_t missing_roads(const Permutation& tour) const {
        std::size_t count = 0;
        for (std::size_t t = 0; t < size(); ++t) count += leg(tour, t) == no_road ? 1 : 0;
        return count;
    }
    /// The length of the legs that have a road.
    [[nodiscard]] Value score(const Permutation& tour) const {
        ExactSum length;
        for (std::size_t t = 0; t < size(); ++t) {
            if (leg(tour, t) != no_road) length.add(leg(tour, t));
        }
        return length.value();
    }
};

/// Goes from the first city of `order` always to the nearest that is left. `order` breaks ties.
Permutation nearest_neighbour_tour(const Tsp& tsp, Permutation order);

}  // namespace qals
