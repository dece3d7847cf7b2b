#pragma once

#include <array>
#include <vector>

#include "model/exact_sum.hpp"
#include "model/table.hpp"

namespace qals {

/// The travelling salesman problem, symmetric or not.
struct Tsp {
    Table distance;                             ///< from, to; the diagonal is 0
    std::vector<std::array<double, 2>> points;  ///< for drawing only; may be empty

    [[nodiscard]] std::size_t size() const { return distance.size(); }

    [[nodiscard]] Value score(const Permutation& tour) const {
        ExactSum length;
        for (std::size_t t = 0; t < size(); ++t) {
            length.add(distance(tour[t], tour[(t + 1) % size()]));
        }
        return length.value();
    }
};

}  // namespace qals
