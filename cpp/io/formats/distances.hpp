#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "model/tsp.hpp"

namespace qals::io {

/// A city's coordinates. The third is 0 in a plane.
using Position = std::array<double, 3>;
using Metric = double (*)(const Position&, const Position&);

inline double squared_distance(const Position& a, const Position& b) {
    return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) +
           (a[2] - b[2]) * (a[2] - b[2]);
}

inline double straight_distance(const Position& a, const Position& b) {
    return std::sqrt(squared_distance(a, b));
}

/// Points to draw. On a globe, positions are latitude first, and a map has it second.
inline std::vector<std::array<double, 2>> map_points(const std::vector<Position>& positions,
                                                     bool on_globe) {
    std::vector<std::array<double, 2>> points;
    points.reserve(positions.size());
    for (const Position& p : positions)
        points.push_back({p[on_globe ? 1 : 0], p[on_globe ? 0 : 1]});
    return points;
}

inline Table distance_table(const std::vector<Position>& positions, Metric metric) {
    // An overflow must be refused as too far, and not pass for a missing road.
    constexpr double farthest = std::numeric_limits<double>::max();
    Table table(positions.size());
    for (std::size_t i = 0; i < positions.size(); ++i) {
        for (std::size_t j = 0; j < i; ++j)
            table(i, j) = table(j, i) = std::min(metric(positions[j], positions[i]), farthest);
    }
    return table;
}

}  // namespace qals::io
