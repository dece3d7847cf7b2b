#pragma once

#include "model/exact_sum.hpp"
#include "model/table.hpp"

namespace qals {

/// The quadratic assignment problem: the sum of flow(i, j) distance(p(i), p(j)), i = j included.
struct Qap {
    Table flow;
    Table distance;

    [[nodiscard]] std::size_t size() const { return flow.size(); }

    [[nodiscard]] Value score(const Permutation& place) const {
        ExactSum cost;
        for (std::size_t i = 0; i < size(); ++i) {
            for (std::size_t j = 0; j < size(); ++j) {
                cost.add_product(flow(i, j), distance(place[i], place[j]));
            }
        }
        return cost.value();
    }
};

}  // namespace qals
