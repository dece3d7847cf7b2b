#include "model/distances.hpp"

#include <limits>
#include <numbers>
#include <string>

#include "base/error.hpp"

namespace qals {
namespace {

constexpr double one_degree = std::numbers::pi / 180;

double nearest_integer(double value) { return std::floor(value + 0.5); }

/// By the haversine formula.
double great_circle(const Position& a, const Position& b) {
    const double north = std::sin((a[0] - b[0]) * one_degree / 2);
    const double east = std::sin((a[1] - b[1]) * one_degree / 2);
    const double haversine =
        north * north + std::cos(a[0] * one_degree) * std::cos(b[0] * one_degree) * east * east;
    return 2 * earth_radius * std::asin(std::sqrt(std::clamp(haversine, 0.0, 1.0)));
}

/// From degrees.minutes. The published optima depend on this short pi and on truncation.
double tsplib_radians(double coordinate) {
    const double degrees = std::trunc(coordinate);
    return 3.141592 * (degrees + 5 * (coordinate - degrees) / 3) / 180;  // NOLINT(*-std-numbers)
}

double tsplib_geographic(const Position& a, const Position& b) {
    const double q1 = std::cos(tsplib_radians(a[1]) - tsplib_radians(b[1]));
    const double q2 = std::cos(tsplib_radians(a[0]) - tsplib_radians(b[0]));
    const double q3 = std::cos(tsplib_radians(a[0]) + tsplib_radians(b[0]));
    const double cosine = std::clamp(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1.0, 1.0);
    return std::floor(tsplib_earth_radius * std::acos(cosine) + 1);
}

}  // namespace

double measure(Metric metric, const Position& a, const Position& b) {
    const auto gap = [&](std::size_t axis) { return std::abs(a[axis] - b[axis]); };
    switch (metric) {
        case Metric::straight:
            return std::sqrt(squared_distance(a, b));
        case Metric::hypotenuse:
            return std::hypot(std::hypot(gap(0), gap(1)), gap(2));
        case Metric::great_circle:
            return great_circle(a, b);
        case Metric::euclidean:
            return nearest_integer(std::sqrt(squared_distance(a, b)));
        case Metric::ceiling:
            return std::ceil(std::sqrt(squared_distance(a, b)));
        case Metric::manhattan:
            return nearest_integer(gap(0) + gap(1) + gap(2));
        case Metric::maximum:
            return nearest_integer(std::max({gap(0), gap(1), gap(2)}));
        case Metric::att:
            return std::ceil(std::sqrt(squared_distance(a, b) / 10));
        case Metric::geographic:
            break;
    }
    return tsplib_geographic(a, b);
}

double Coordinates::distance(std::size_t from, std::size_t to) const {
    if (from == to) return 0;
    // An overflow must be refused as too far, and not pass for a missing road.
    return std::min(measure(metric, positions[std::min(from, to)], positions[std::max(from, to)]),
                    std::numeric_limits<double>::max());
}

Table Coordinates::table() const {
    const std::size_t n = positions.size();
    if (n > Distances::most_in_table) {
        throw InputError("a table of distances holds up to " +
                         std::to_string(Distances::most_in_table) +
                         " cities, and this problem has " + std::to_string(n) + ".");
    }
    Table table(n);
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = 0; j < i; ++j) table(i, j) = table(j, i) = distance(i, j);
    }
    return table;
}

double Coordinates::diameter() const {
    if (on_globe()) return std::numbers::pi * tsplib_earth_radius + 1;
    if (positions.empty()) return 0;
    BoundingBox box{positions.front(), positions.front()};
    for (const Position& position : positions) box.include(position);
    return measure(metric, box.low, box.high);
}

double Coordinates::longest() const {
    // On a globe a distance is dear, and only a chord that is about the longest can give it.
    const std::vector<Position> points = on_globe() ? in_space() : std::vector<Position>();
    constexpr double rounding = 1e-9;
    double widest = 0;
    double longest = 0;
    for (std::size_t i = 0; i < positions.size(); ++i) {
        for (std::size_t j = 0; j < i; ++j) {
            const double chord = points.empty() ? 0 : squared_distance(points[i], points[j]);
            if (chord + rounding < widest) continue;
            widest = std::max(widest, chord);
            longest = std::max(longest, distance(i, j));
        }
    }
    return longest;
}

std::vector<Position> Coordinates::in_space() const {
    std::vector<Position> points = positions;
    if (on_globe()) {
        const auto radians = [&](double angle) {
            return metric == Metric::geographic ? tsplib_radians(angle) : angle * one_degree;
        };
        for (Position& point : points) {
            const double north = radians(point[0]);
            const double east = radians(point[1]);
            point = {std::cos(north) * std::cos(east), std::cos(north) * std::sin(east),
                     std::sin(north)};
        }
    } else if (const double width = diameter(); metric == Metric::hypotenuse && width > 0) {
        // This metric alone takes points whose squares would overflow or vanish.
        const Position& origin = positions.front();
        const int shift = -std::ilogb(width);
        for (Position& p : points) {
            for (std::size_t axis = 0; axis < p.size(); ++axis) {
                p[axis] = std::ldexp(p[axis] - origin[axis], shift);
            }
        }
    }
    return points;
}

std::vector<std::array<double, 2>> Coordinates::on_map() const {
    std::vector<std::array<double, 2>> points;
    points.reserve(positions.size());
    const std::size_t across = on_globe() ? 1 : 0;
    for (const Position& p : positions) points.push_back({p[across], p[1 - across]});
    return points;
}

}  // namespace qals
