#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "base/types.hpp"

namespace qals {

/// A city's coordinates. The third is 0 in a plane. On a globe, latitude comes first.
using Position = std::array<double, 3>;

/// Stored fingerprints hold the distances, so no formula may change by so much as a rounding.
enum class Metric : std::uint8_t {
    straight,
    hypotenuse,    ///< straight lines as NumPy rounds them, with no square to overflow or vanish
    great_circle,  ///< kilometres
    // G. Reinelt, "TSPLIB 95". These are whole numbers.
    euclidean,
    ceiling,
    manhattan,
    maximum,
    att,
    geographic,
};

inline double squared_distance(const Position& a, const Position& b) {
    return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) +
           (a[2] - b[2]) * (a[2] - b[2]);
}

/// The least box that holds some points, with its sides along the axes.
struct BoundingBox {
    Position low;
    Position high;

    void include(const Position& point) {
        for (std::size_t axis = 0; axis < point.size(); ++axis) {
            low[axis] = std::min(low[axis], point[axis]);
            high[axis] = std::max(high[axis], point[axis]);
        }
    }
};

double measure(Metric metric, const Position& a, const Position& b);

/// Cities whose distances follow from where they are.
struct Coordinates {
    std::vector<Position> positions;
    Metric metric = Metric::straight;

    [[nodiscard]] bool on_globe() const {
        return metric == Metric::great_circle || metric == Metric::geographic;
    }
    [[nodiscard]] double distance(std::size_t from, std::size_t to) const;
    /// No distance is greater.
    [[nodiscard]] double diameter() const;
    /// The greatest distance. It may have to look at every pair.
    [[nodiscard]] double longest() const;
    /// Points between which straight lines tell near from far. A globe becomes the unit sphere.
    [[nodiscard]] std::vector<Position> in_space() const;
    /// Points to draw. A map has the latitude second.
    [[nodiscard]] std::vector<std::array<double, 2>> on_map() const;
};

/// In kilometres: the mean radius, and the one in TSPLIB's formula.
inline constexpr double earth_radius = 6371.0088;
inline constexpr double tsplib_earth_radius = 6378.388;

}  // namespace qals
