#pragma once

#include <vector>

#include "engine/island.hpp"
#include "model/random.hpp"

namespace qals {

/// Seeks a tour over the roads that exist, blind to their lengths. A descent cannot do that on a
/// sparse map, where many moves that gain nothing must come before the one that closes a gap.
class RoadFinder {
public:
    /// `tsp` must outlive this.
    RoadFinder(const Tsp& tsp, bool symmetric);

    /// Changes `tour` until it misses no road or `budget` is spent, and returns the work done.
    Work mend(Permutation& tour, Work budget, Rng& rng, const StopFlag& stop) const;

private:
    class Rotation;
    class CycleCover;

    [[nodiscard]] bool has_road(Variable from, Variable to) const {
        return tsp_.distance(from, to) != Tsp::no_road;
    }

    const Tsp& tsp_;
    bool symmetric_;
    std::vector<Indices> roads_;  ///< where each city's roads lead
};

}  // namespace qals
