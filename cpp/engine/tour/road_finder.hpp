#pragma once

#include <vector>

#include "base/random.hpp"
#include "base/worker.hpp"

namespace qals {

/// Seeks a tour over the roads that exist, blind to their lengths. A descent cannot do that on a
/// sparse map, where many moves that gain nothing must come before the one that closes a gap.
class RoadFinder {
public:
    /// `tsp` must outlive this.
    explicit RoadFinder(const Tsp& tsp);

    /// Changes `tour` until it misses no road or `budget` is spent, and returns the work done.
    Work mend(Permutation& tour, Work budget, Rng& rng, const StopFlag& stop) const;

private:
    class Rotation;
    class CycleCover;

    [[nodiscard]] bool has_road(Variable from, Variable to) const {
        return tsp_.distance(from, to) != Tsp::no_road;
    }
    [[nodiscard]] bool is_two_way(Variable a, Variable b) const {
        return has_road(a, b) && has_road(b, a);
    }

    const Tsp& tsp_;
    std::vector<Indices> roads_;  ///< where each city's roads lead
    std::vector<Indices> two_way_roads_;
    double rotation_chance_ = 0;
};

}  // namespace qals
