#include "model/tsp.hpp"

#include <utility>

#include "base/random.hpp"

namespace qals {
namespace {

Indices cities_between_ends(const Tsp& path) {
    Indices cities = identity_permutation(path.size());
    std::erase_if(cities,
                  [&](Variable city) { return city == path.ends.start || city == path.ends.end; });
    return cities;
}

}  // namespace

Permutation nearest_neighbour_tour(const Tsp& tsp, Permutation order) {
    for (auto at = order.begin(); order.end() - at > 1; ++at) {
        const auto distance = [&](Variable to) { return tsp.distance(*at, to); };
        std::iter_swap(at + 1, std::ranges::min_element(at + 1, order.end(), {}, distance));
    }
    return order;
}

std::size_t round_trip_size(const Tsp& tsp) {
    if (!tsp.ends.open) return tsp.size();
    return tsp.size() + 1 - (tsp.ends.start ? 1 : 0) - (tsp.ends.end ? 1 : 0);
}

Tsp round_trip_of(const Tsp& path) {
    const Indices cities = cities_between_ends(path);
    Table table(cities.size() + 1);
    for (std::size_t i = 0; i < cities.size(); ++i) {
        if (path.ends.start) table(0, i + 1) = path.distance(*path.ends.start, cities[i]);
        if (path.ends.end) table(i + 1, 0) = path.distance(cities[i], *path.ends.end);
        for (std::size_t j = 0; j < cities.size(); ++j) {
            table(i + 1, j + 1) = path.distance(cities[i], cities[j]);
        }
    }
    return {std::move(table), {}};
}

Permutation order_of(const Tsp& tsp, Permutation cycle) {
    if (!tsp.ends.open) return cycle;
    const Indices cities = cities_between_ends(tsp);
    std::rotate(cycle.begin(), std::ranges::find(cycle, 0U), cycle.end());
    Permutation order;
    if (tsp.ends.start) order.push_back(*tsp.ends.start);
    for (std::size_t at = 1; at < cycle.size(); ++at) order.push_back(cities[cycle[at] - 1]);
    if (tsp.ends.end) order.push_back(*tsp.ends.end);
    return order;
}

Permutation cycle_of(const Tsp& tsp, Permutation order) {
    if (!tsp.ends.open) return order;
    Indices number(tsp.size());
    Variable next = 0;
    for (const Variable city : cities_between_ends(tsp)) number[city] = ++next;
    Permutation cycle{0};
    for (const Variable city : tsp.ends.fitted(std::move(order))) {
        if (number[city] != 0) cycle.push_back(number[city]);
    }
    return cycle;
}

}  // namespace qals
