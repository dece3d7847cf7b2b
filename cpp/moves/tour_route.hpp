#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "base/random.hpp"
#include "model/kd_tree.hpp"
#include "model/tsp.hpp"

namespace qals {

/// Cuts a tour after three positions, and puts the two stretches between the cuts back in another
/// way. This covers 2-opt, where the second stretch is empty, Or-opt and the rest of 3-opt.
struct TourMove {
    enum class Join : std::uint8_t {
        exchange,  ///< keeps every direction, so it alone serves an asymmetric problem
        exchange_reversing_first,
        exchange_reversing_second,
        reverse_each,
    };

    std::array<std::uint32_t, 3> cuts;  ///< ascending
    Join join;

    auto operator<=>(const TourMove&) const = default;

    [[nodiscard]] std::uint32_t span() const { return cuts[2] - cuts[0]; }

    /// Moves that do not clash add their deltas, if they are made in ascending order of span.
    [[nodiscard]] bool clashes_with(const TourMove& other) const {
        const TourMove& inner = span() < other.span() ? *this : other;
        const TourMove& outer = span() < other.span() ? other : *this;
        return std::ranges::any_of(outer.cuts, [&](std::uint32_t cut) {
            return inner.cuts[0] <= cut && cut <= inner.cuts[2];
        });
    }
};

/// A tour laid out for `TourMove`s, none of which disturbs a given end.
class TourRoute {
public:
    /// `tsp` must outlive this.
    explicit TourRoute(const Tsp& tsp)
        : tsp_(tsp), symmetric_(tsp.distance.is_symmetric()), positions_(tsp.size()) {}

    [[nodiscard]] bool is_symmetric() const { return symmetric_; }
    /// False if the ends leave fewer than two cities to move.
    [[nodiscard]] bool has_moves() const { return round_trip_size(tsp_) > 2; }

    void lay_out(const Permutation& tour);
    /// Each free end has an entry, which is no city and no distance from any.
    [[nodiscard]] const Permutation& entries() const { return route_; }
    [[nodiscard]] std::uint32_t position_of(Variable city) const { return positions_[city]; }
    /// A cut follows its position, and a path has none after its last.
    [[nodiscard]] std::uint32_t cut_count() const {
        return static_cast<std::uint32_t>(route_.size()) - (tsp_.ends.open ? 1 : 0);
    }
    /// Beside the cut.
    [[nodiscard]] Variable city_at(std::uint32_t cut) const {
        return route_[route_[cut] == free_end() ? cut + 1 : cut];
    }
    [[nodiscard]] Indices random_cuts(std::size_t most, Rng& rng) const;

    /// The moves at `cut` that join near cities. Only if distances are symmetric do any reverse.
    std::vector<TourMove> moves_at(std::uint32_t cut);
    void add_joins(std::array<std::uint32_t, 3> cuts, std::vector<TourMove>& moves) const;
    [[nodiscard]] double delta(const TourMove& move) const;
    /// The tour that comes of making `moves` in their order.
    [[nodiscard]] Permutation after(std::span<const TourMove> moves) const;

private:
    [[nodiscard]] Variable free_end() const { return static_cast<Variable>(tsp_.size()); }
    const Indices& nearest(Variable city);
    Indices cuts_near(std::uint32_t cut);

    const Tsp& tsp_;
    bool symmetric_;
    Permutation route_;
    Indices positions_;
    // These three are filled on first use.
    std::unordered_map<Variable, Indices> nearest_;
    std::vector<Position> points_;
    std::optional<KdTree> tree_;
};

}  // namespace qals
