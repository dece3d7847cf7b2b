// The parts of the tour search against plain versions, and `Tsp::distance` in use as a Table.

#include <algorithm>
#include <utility>

#include "base/random.hpp"
#include "engine/tour/block_tour.hpp"
#include "model/kd_tree.hpp"
#include "model/tsp.hpp"

namespace {

using namespace qals;

bool blocks_reverse_as_an_array_does(Rng& rng, Variable n) {
    Permutation plain = random_permutation(rng, n);
    BlockTour tour(plain);
    for (int turn = 0; turn < 500; ++turn) {
        std::rotate(plain.begin(), plain.begin() + below(rng, n), plain.end());
        const Variable last = below(rng, n - 1);
        const Variable via = below(rng, n);
        if (tour.passes(plain[0], plain[via], plain[last], true) != (via <= last)) return false;
        tour.reverse(plain[0], plain[last]);
        std::reverse(plain.begin(), plain.begin() + last + 1);
        std::rotate(plain.begin(), std::ranges::find(plain, 0U), plain.end());
        if (tour.order() != plain || tour.step(0, false) != plain.back()) return false;
    }
    return true;
}

std::vector<Position> random_points(Rng& rng, std::size_t n, unsigned width, unsigned height) {
    std::vector<Position> points(n);
    for (Position& point : points) point = {1.0 * below(rng, width), 1.0 * below(rng, height), 0};
    return points;
}

bool tree_finds_the_nearest(const std::vector<Position>& points) {
    const KdTree tree(points);
    for (Variable self = 0; self < points.size(); ++self) {
        std::vector<double> gaps;
        for (const Position& point : points) gaps.push_back(squared_distance(points[self], point));
        std::ranges::sort(gaps);
        Indices found;
        tree.add_nearest(points[self], self, 5, found);
        for (std::size_t k = 0; k < 5; ++k) {
            if (found.at(k) == self ||
                squared_distance(points[self], points[found[k]]) != gaps[k + 1])
                return false;
        }
    }
    return true;
}

bool coordinates_serve_as_a_table(Rng& rng) {
    const Tsp computed{Distances({random_points(rng, 600, 99, 99), Metric::euclidean}), {}};
    const Table& table = computed.distance;
    Tsp changed = computed;
    changed.distance(1, 2) = -1;
    return computed.distance.cells().size() == std::size_t{600} * 600 &&
           table(1, 2) == computed.distance(1, 2) && table(1, 2) >= 0 &&
           std::as_const(changed).distance(1, 2) == -1 && changed.distance(2, 1) == table(2, 1) &&
           computed.distance.is_symmetric() && !changed.distance.is_symmetric();
}

}  // namespace

int main() {
    Rng rng(1);
    bool good = coordinates_serve_as_a_table(rng);
    for (const Variable n : {40U, 97U, 1000U})
        good = blocks_reverse_as_an_array_does(rng, n) && good;
    for (const unsigned height : {1U, 3U, 1000U}) {
        good = tree_finds_the_nearest(random_points(rng, 200, 30, height)) && good;
    }
    return good ? 0 : 1;
}
