#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "base/table.hpp"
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
    /// Throws InputError if there are too many cities.
    [[nodiscard]] Table table() const;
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

/// The distances of a tour: a table, or coordinates from which they are computed on demand. It
/// can be used as a `Table` either way, but whatever needs all the cells at once makes the table.
class Distances {
public:
    /// A table of so many cities takes 3.2 GB. Asking for a larger one throws InputError.
    static constexpr std::size_t most_in_table = 20'000;

    Distances() = default;
    Distances(Table table) : table_(std::move(table)) {}  // NOLINT(*-explicit-*)

    explicit Distances(Coordinates cities) : computed_(std::make_shared<Computed>()) {
        constexpr std::size_t most_in_cache = 500;  // a table of 2 MB
        if (cities.positions.size() <= most_in_cache) table_ = cities.table();
        computed_->cities = std::move(cities);
    }

    [[nodiscard]] std::size_t size() const {
        return computed_ ? computed_->cities.positions.size() : table_.size();
    }
    /// Null if the distances were given or changed cell by cell.
    [[nodiscard]] const Coordinates* coordinates() const {
        return computed_ ? &computed_->cities : nullptr;
    }
    /// Whether the cells are at hand, so that `table` costs nothing.
    [[nodiscard]] bool has_table() const { return table_.size() == size(); }
    [[nodiscard]] bool is_symmetric() const { return computed_ || table_.is_symmetric(); }

    double operator()(std::size_t from, std::size_t to) const {
        return table_.size() != 0 ? table_(from, to) : computed_->cities.distance(from, to);
    }
    double& operator()(std::size_t from, std::size_t to) { return own_table()(from, to); }

    [[nodiscard]] const Table& table() const {
        if (has_table()) return table_;
        std::call_once(computed_->tabulated,
                       [this] { computed_->table = computed_->cities.table(); });
        return computed_->table;
    }

    [[nodiscard]] const std::vector<double>& cells() const { return table().cells(); }
    operator const Table&() const { return table(); }  // NOLINT(*-explicit-*)
    operator Table&() { return own_table(); }          // NOLINT(*-explicit-*)

private:
    struct Computed {
        Coordinates cities;
        std::once_flag tabulated;
        Table table;
    };

    /// A table that may be changed no longer follows from coordinates.
    Table& own_table() {
        if (computed_) {
            if (!has_table()) table_ = computed_->cities.table();
            computed_.reset();
        }
        return table_;
    }

    Table table_;
    std::shared_ptr<Computed> computed_;
};

}  // namespace qals
