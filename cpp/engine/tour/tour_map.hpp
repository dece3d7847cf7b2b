#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "base/stop_flag.hpp"
#include "engine/thread_team.hpp"
#include "model/tsp.hpp"

namespace qals {

/// A distance in fixed point, so that gains add up without rounding.
using Cost = std::int64_t;

/// A symmetric tour as the Lin-Kernighan search sees it: a round trip over nodes. Cities in one
/// place are one node, and near nodes have near numbers. A path has one more node, the depot,
/// which lies between its ends.
class TourMap {
public:
    struct Candidate {
        Cost cost;
        Variable node;
    };
    /// The cost from the depot to an end that is given. No gain makes up for losing that edge.
    static constexpr Cost pinned = -(Cost{1} << 58);

    /// Whether `tsp` is large enough to need this, symmetric, and fits fixed point.
    static bool suits(const Tsp& tsp);
    /// `tsp` must outlive this.
    explicit TourMap(const Tsp& tsp);

    [[nodiscard]] std::size_t size() const { return depot_ + (tsp_.ends.open ? 1 : 0); }
    /// The last node of a path, and otherwise none.
    [[nodiscard]] Variable depot() const { return depot_; }
    [[nodiscard]] const Indices& given_ends() const { return given_ends_; }

    [[nodiscard]] Cost cost(Variable a, Variable b) const {
        if (std::max(a, b) == depot_) return cost_to_depot(std::min(a, b));
        // The commonest metrics are worth having inline.
        if (!plain_) return other_cost(a, b);
        return static_cast<Cost>(std::sqrt(squared_distance(points_[a], points_[b])) * scale_ +
                                 rounding_);
    }
    [[nodiscard]] Int128 length(const Permutation& cycle) const;

    /// Must come before `near`. Returns false if it was stopped.
    bool find_candidates(ThreadTeam& team, const StopFlag& stop);
    /// The nodes to which a new edge is worth trying, cheapest first.
    [[nodiscard]] std::span<const Candidate> near(Variable node) const {
        return {candidates_.data() + node * most_candidates, counts_[node]};
    }
    /// For each of `nodes` in turn, `count` of the others that are nearest to it.
    [[nodiscard]] Indices nearest_among(const Indices& nodes, std::size_t count) const;
    /// The same problem with only a city of each of `nodes`, which must include the given ends.
    [[nodiscard]] Tsp among(const Indices& nodes) const;

    [[nodiscard]] Permutation order_of(Permutation cycle) const;
    /// `order` must have the right ends.
    [[nodiscard]] Permutation cycle_of(const Permutation& order) const;

private:
    static constexpr std::size_t most_candidates = 10;

    [[nodiscard]] Cost cost_to_depot(Variable node) const {
        return std::ranges::find(given_ends_, node) != given_ends_.end() ? pinned : 0;
    }
    [[nodiscard]] Cost other_cost(Variable a, Variable b) const;
    void place_cities(const Coordinates& cities);
    void choose_scale(const Coordinates& cities);
    void add_nearest_in_table(Variable node, Indices others, std::size_t count,
                              Indices& found) const;
    void keep_candidates(Variable node, const Indices& found);

    const Tsp& tsp_;
    Variable depot_ = 0;
    Indices cities_;   ///< node by node
    Indices first_;    ///< where each node's cities begin there
    Indices node_of_;  ///< by city
    Indices given_ends_;
    std::vector<Position> points_;  ///< by node; empty if there is only a table
    Metric metric_ = Metric::straight;
    bool plain_ = false;
    double scale_ = 1;
    double rounding_ = 0;
    std::vector<Candidate> candidates_;
    std::vector<std::uint8_t> counts_;
};

}  // namespace qals
