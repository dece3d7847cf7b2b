#pragma once

#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "base/random.hpp"
#include "model/kd_tree.hpp"
#include "moves/tour_move.hpp"

namespace qals {

/// A tour laid out for `TourMove`s, none of which disturbs a given end.
class TourRoute {
public:
    /// `tsp` must outlive this.
    explicit TourRoute(const Tsp& tsp)
        : tsp_(tsp), symmetric_(tsp.distance.is_symmetric()), positions_(tsp.size()) {}

    [[nodiscard]] bool is_symmetric() const { return symmetric_; }
    /// False if the ends leave fewer than two cities to move.
    [[nodiscard]] bool has_moves() const;

    void lay_out(const Permutation& tour);
    /// Each free end has an entry, which is no city.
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
    [[nodiscard]] double delta(const TourMove& move) const { return move.delta(tsp_, route_); }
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
