#include "model/tsp.hpp"

#include <algorithm>

namespace qals {

Permutation nearest_neighbour_tour(const Tsp& tsp, Permutation order) {
    for (auto at = order.begin(); order.end() - at > 1; ++at) {
        const auto distance = [&](Variable to) { return tsp.distance(*at, to); };
        std::iter_swap(at + 1, std::ranges::min_element(at + 1, order.end(), {}, distance));
    }
    return order;
}

}  // namespace qals
