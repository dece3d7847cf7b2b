// A symmetric tour as Lin-Kernighan and edge assembly see it: a round trip over nodes, with costs
// in fixed point, and a short list of candidates at each node. New edges are tried only to those,
// so a move takes the same time on any map. With coordinates they come from a k-d tree.

#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <tuple>

#include "base/random.hpp"
#include "base/stop_flag.hpp"
#include "engine/thread_team.hpp"
#include "model/kd_tree.hpp"
#include "model/tsp.hpp"

namespace qals {

/// A distance in fixed point, so that gains add up without rounding.
using Cost = std::int64_t;

/// Cities in one place are one node, and near nodes have near numbers, for the sake of the cache.
/// A path has one more node, the depot, which lies between its ends.
class TourMap {
public:
    struct Near {
        Cost cost;
        Variable node;
    };
    /// The cost from the depot to an end that is given. No gain makes up for losing that edge.
    static constexpr Cost pinned = -(Cost{1} << 58);

    /// Whether `tsp` is large enough to need this, symmetric, and fits fixed point.
    static bool suits(const Tsp& tsp) {
        if (tsp.size() < fewest_nodes || !tsp.distance.is_symmetric()) return false;
        if (!tsp.distance.has_table()) return true;
        const auto [shortest, longest] = range_of_cells(tsp.distance);
        // Beyond this ratio, fixed point would leave the shortest distance under 20 bits.
        return longest < Tsp::no_road && longest <= 0x1p32 * shortest;
    }

    /// `tsp` must outlive this.
    explicit TourMap(const Tsp& tsp) : tsp_(tsp), node_of_(tsp.size()) {
        if (const Coordinates* cities = tsp.distance.coordinates()) {
            place_cities(*cities);
            choose_scale(*cities);
        } else {
            cities_ = first_ = identity_permutation(tsp.size());
            scale_ = scale_for(range_of_cells(tsp.distance).second);
        }
        depot_ = static_cast<Variable>(first_.size());
        first_.push_back(static_cast<Variable>(tsp.size()));
        for (Variable node = 0; node < depot_; ++node) {
            for (Variable at = first_[node]; at < first_[node + 1]; ++at)
                node_of_[cities_[at]] = node;
        }
        for (const auto end : {tsp.ends.start, tsp.ends.end}) {
            if (tsp.ends.open && end) given_ends_.push_back(node_of_[*end]);
        }
    }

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

    [[nodiscard]] Int128 length(const Permutation& cycle) const {
        Int128 sum = cost(cycle.back(), cycle.front());
        for (std::size_t at = 1; at < cycle.size(); ++at) sum += cost(cycle[at - 1], cycle[at]);
        return sum;
    }

    /// Must come before `near`. Returns false if it was stopped.
    bool find_candidates(ThreadTeam& team, const StopFlag& stop) {
        constexpr std::size_t nearest = 6;
        constexpr Variable batch = 256;
        candidates_.resize(size() * most_candidates);
        counts_.assign(size(), 0);
        const KdTree tree(points_);
        const bool on_globe = !points_.empty() && tsp_.distance.coordinates()->on_globe();
        std::atomic<Variable> taken = 0;
        team.run([&](std::size_t /*member*/) {
            Indices found;
            for (Variable from = 0; !stop.raised() && (from = taken.fetch_add(batch)) < depot_;) {
                for (Variable node = from; node < std::min(from + batch, depot_); ++node) {
                    found.clear();
                    if (points_.empty()) {
                        add_nearest_in_table(node, cities_, most_candidates - 1, found);
                    } else {
                        tree.add_surrounding(points_[node], node, nearest, on_globe, found);
                    }
                    keep_candidates(node, found);
                }
            }
        });
        return !stop.raised();
    }

    /// The nodes to which a new edge is worth trying, cheapest first.
    [[nodiscard]] std::span<const Near> near(Variable node) const {
        return {candidates_.data() + node * most_candidates, counts_[node]};
    }

    /// For each of `nodes` in turn, `count` of the others that are nearest to it.
    [[nodiscard]] Indices nearest_among(const Indices& nodes, std::size_t count) const {
        Indices found;
        if (points_.empty()) {
            for (const Variable node : nodes) add_nearest_in_table(node, nodes, count, found);
            return found;
        }
        std::vector<Position> points;
        points.reserve(nodes.size());
        for (const Variable node : nodes) points.push_back(points_[node]);
        const KdTree tree(points);
        for (Variable k = 0; k < nodes.size(); ++k) tree.add_nearest(points[k], k, count, found);
        for (Variable& k : found) k = nodes[k];
        return found;
    }

    /// The same problem with only a city of each of `nodes`, which must include the given ends.
    [[nodiscard]] Tsp among(const Indices& nodes) const {
        const auto city = [&](std::size_t k) { return cities_[first_[nodes[k]]]; };
        const auto place_of = [&](std::optional<Variable> end) -> std::optional<Variable> {
            if (!tsp_.ends.open || !end) return std::nullopt;
            return static_cast<Variable>(std::ranges::find(nodes, node_of_[*end]) - nodes.begin());
        };
        const TourEnds ends{tsp_.ends.open, place_of(tsp_.ends.start), place_of(tsp_.ends.end)};
        if (const Coordinates* all = tsp_.distance.coordinates()) {
            Coordinates few{{}, all->metric};
            for (std::size_t k = 0; k < nodes.size(); ++k)
                few.positions.push_back(all->positions[city(k)]);
            return {Distances(std::move(few)), {}, ends};
        }
        Table table(nodes.size());
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            for (std::size_t j = 0; j < nodes.size(); ++j)
                table(i, j) = tsp_.distance(city(i), city(j));
        }
        return {std::move(table), {}, ends};
    }

    [[nodiscard]] Permutation order_of(Permutation cycle) const {
        if (tsp_.ends.open) {
            std::rotate(cycle.begin(), std::ranges::find(cycle, depot_) + 1, cycle.end());
            cycle.pop_back();
        }
        Permutation order;
        order.reserve(cities_.size());
        for (const Variable node : cycle) {
            for (Variable at = first_[node]; at < first_[node + 1]; ++at)
                order.push_back(cities_[at]);
        }
        return tsp_.ends.fitted(std::move(order));
    }

    /// `order` must have the right ends.
    [[nodiscard]] Permutation cycle_of(const Permutation& order) const {
        Permutation cycle;
        Bits seen(size());
        for (const Variable city : order) {
            if (std::exchange(seen[node_of_[city]], 1) == 0) cycle.push_back(node_of_[city]);
        }
        if (tsp_.ends.open) cycle.push_back(depot_);
        return cycle;
    }

private:
    /// Smaller tours are left to the iterated descent.
    static constexpr std::size_t fewest_nodes = 40;
    /// The longest distance has this many bits, which leaves room for the sums in a chain of moves.
    static constexpr int cost_bits = 52;

    static double scale_for(double longest) {
        return longest > 0 ? std::ldexp(1.0, std::min(cost_bits - 1 - std::ilogb(longest), 1023))
                           : 1;
    }

    /// The least and the greatest magnitude that is not 0.
    static std::pair<double, double> range_of_cells(const Table& table) {
        std::pair<double, double> range{Tsp::no_road, 0};
        for (const double cell : table.cells()) {
            if (cell == 0) continue;
            range = {std::min(range.first, std::abs(cell)), std::max(range.second, std::abs(cell))};
        }
        return range;
    }

    static constexpr std::size_t most_candidates = 10;

    [[nodiscard]] Cost cost_to_depot(Variable node) const {
        return std::ranges::find(given_ends_, node) != given_ends_.end() ? pinned : 0;
    }

    [[nodiscard]] Cost other_cost(Variable a, Variable b) const {
        double distance = 0;
        if (tsp_.distance.has_table()) {
            distance = tsp_.distance(cities_[first_[a]], cities_[first_[b]]);
        } else if (metric_ == Metric::great_circle || metric_ == Metric::geographic) {
            // The chord gives the arc with one call, where latitudes and longitudes take five.
            const double chord = std::sqrt(squared_distance(points_[a], points_[b]));
            const double arc = 2 * std::asin(std::min(chord / 2, 1.0));
            distance = metric_ == Metric::geographic ? std::floor(tsplib_earth_radius * arc + 1)
                                                     : earth_radius * arc;
        } else {
            distance = measure(metric_, points_[a], points_[b]);
        }
        return static_cast<Cost>(distance * scale_);
    }

    /// Twins would fill each other's lists of candidates, so they share a node.
    void place_cities(const Coordinates& cities) {
        const std::vector<Position> points = cities.in_space();
        Indices sorted = identity_permutation(points.size());
        std::ranges::sort(sorted, [&](Variable a, Variable b) {
            return std::tie(points[a], a) < std::tie(points[b], b);
        });
        const auto is_end = [&](Variable city) {
            return tsp_.ends.open && (city == tsp_.ends.start || city == tsp_.ends.end);
        };
        Indices starts;
        std::vector<Position> places;
        for (Variable at = 0; at < sorted.size(); ++at) {
            const bool can_spare = starts.size() + sorted.size() - at > fewest_nodes;
            if (at > 0 && can_spare && points[sorted[at]] == places.back() && !is_end(sorted[at]) &&
                !is_end(sorted[at - 1])) {
                continue;
            }
            starts.push_back(at);
            places.push_back(points[sorted[at]]);
        }
        starts.push_back(static_cast<Variable>(sorted.size()));
        const Indices order = KdTree(places).order();
        points_.reserve(order.size());
        for (const Variable place : order) {
            first_.push_back(static_cast<Variable>(cities_.size()));
            cities_.insert(cities_.end(), sorted.begin() + starts[place],
                           sorted.begin() + starts[place + 1]);
            points_.push_back(places[place]);
        }
    }

    void choose_scale(const Coordinates& cities) {
        metric_ = cities.metric;
        // `in_space` has brought the points of a hypotenuse to a width below 2.
        scale_ = scale_for(metric_ == Metric::hypotenuse ? 2 : cities.diameter());
        plain_ = metric_ == Metric::straight || metric_ == Metric::hypotenuse;
        if (metric_ != Metric::euclidean && metric_ != Metric::ceiling) return;
        plain_ = true;
        scale_ = std::min(scale_, 1.0);
        rounding_ = metric_ == Metric::euclidean ? 0.5 : 1 - 0x1p-26;
    }

    void add_nearest_in_table(Variable node, Indices others, std::size_t count,
                              Indices& found) const {
        std::erase(others, node);
        const auto kept = others.begin() + static_cast<std::ptrdiff_t>(count);
        // Ties go to the cities that follow, or else all would choose the same few.
        std::ranges::partial_sort(others, kept, {}, [&](Variable other) {
            return std::pair(tsp_.distance(node, other), other - node);
        });
        found.insert(found.end(), others.begin(), kept);
    }

    void keep_candidates(Variable node, const Indices& found) {
        Near* const list = &candidates_[node * most_candidates];
        std::uint8_t& count = counts_[node];
        // Any city may become a free end.
        if (tsp_.ends.open && given_ends_.size() < 2) list[count++] = {cost(node, depot_), depot_};
        for (const Variable other : found) {
            if (count < most_candidates) list[count++] = {cost(node, other), other};
        }
        std::sort(list, list + count, [](const Near& a, const Near& b) {
            return std::tie(a.cost, a.node) < std::tie(b.cost, b.node);
        });
    }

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
    std::vector<Near> candidates_;
    std::vector<std::uint8_t> counts_;
};

}  // namespace qals
