// Minimum spanning trees of a tour's cities under penalties, by Boruvka's algorithm: in each round
// every part of a forest takes its cheapest way out, which at least halves the number of parts.
// It needs no heap and no sorting, and it can pause between any two cities.

#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "base/disjoint_sets.hpp"
#include "base/numbers.hpp"
#include "base/random.hpp"
#include "base/worker.hpp"
#include "model/tsp.hpp"

namespace qals::trees {

struct Road {
    Variable from = 0;
    Variable to = 0;
    double length = Tsp::no_road;

    auto operator<=>(const Road&) const = default;
};

/// A road's weight is its length plus penalties for leaving one city and for entering the other.
/// On a symmetric map a city has one penalty for both.
struct Penalties {
    std::vector<double> values;
    std::size_t entries;  ///< where those for entering begin: at 0, or after those for leaving

    [[nodiscard]] double weight(const Road& road) const {
        return road.length + (values[road.from] + values[entries + road.to]);
    }
};

/// Ends a round. `exits` has the `weight` of the cheapest way out of each part, and the `other`
/// part that it leads to. Those that close a cycle all weigh the same, so any one may be left out.
/// Calls `take(exit)` for the rest, and returns the new number of each part.
template <class Exit, class Take>
Indices merge_parts(std::vector<Exit>& exits, const Take& take) {
    DisjointSets sets(exits.size());
    for (Variable part = 0; part < exits.size(); ++part) {
        const Exit& exit = exits[part];
        if (exit.weight == Tsp::no_road || sets.root(part) == sets.root(exit.other)) continue;
        sets.join(exit.other, part);
        take(exit);
    }
    Indices number(exits.size());
    Variable count = 0;
    for (Variable part = 0; part < exits.size(); ++part) {
        if (sets.root(part) == part) number[part] = count++;
    }
    for (Variable part = 0; part < exits.size(); ++part) number[part] = number[sets.root(part)];
    exits.assign(count, {});
    return number;
}

/// The lightest tree that uses only `roads`.
inline std::vector<Road> tree_among(const std::vector<Road>& roads, const Penalties& penalties,
                                    std::size_t cities) {
    struct Exit {
        double weight = Tsp::no_road;
        Variable other = 0;
        Variable road = 0;
    };
    struct Link {
        double weight;
        Variable first, second, road;
    };
    std::vector<Link> links(roads.size());
    for (Variable k = 0; k < roads.size(); ++k)
        links[k] = {penalties.weight(roads[k]), roads[k].from, roads[k].to, k};
    std::vector<Exit> exits(cities);
    std::vector<Road> tree;
    for (std::size_t before = 0; before != exits.size();) {
        before = exits.size();
        for (const auto& [weight, first, second, road] : links) {
            if (weight < exits[first].weight) exits[first] = {weight, second, road};
            if (weight < exits[second].weight) exits[second] = {weight, first, road};
        }
        const Indices number =
            merge_parts(exits, [&](const Exit& exit) { tree.push_back(roads[exit.road]); });
        std::size_t kept = 0;
        for (const Link link : links) {
            links[kept] = {link.weight, number[link.first], number[link.second], link.road};
            kept += number[link.first] != number[link.second] ? 1 : 0;
        }
        links.resize(kept);
    }
    return tree;
}

/// The lightest tree over all pairs of cities. A table is read row by row. Among coordinates, a
/// k-d tree skips each box that lies within the city's own part or is too far away.
class FullTree {
public:
    /// Here city k is the tour's `order[k]`, which for coordinates is a `KdTree`'s order.
    FullTree(const Tsp& tsp, Indices order, const Penalties& penalties)
        : tsp_(tsp), order_(std::move(order)), penalties_(penalties) {
        if (tsp.distance.has_table()) return;
        const std::vector<Position> points = map_->on_globe() ? map_->in_space() : map_->positions;
        for (const Variable city : order_) points_.push_back(points[city]);
        boxes_.resize(2 * std::bit_ceil(order_.size() / leaf + 1));
    }

    [[nodiscard]] Road road(Variable from, Variable to) const {
        return {from, to, tsp_.distance(order_[from], order_[to])};
    }
    [[nodiscard]] bool is_growing() const { return !exits_.empty(); }
    /// Once grown, it is a road short of the cities, unless some cannot be reached.
    [[nodiscard]] const std::vector<Road>& roads() const { return roads_; }

    /// The penalties must then stay as they are until it is grown.
    void begin() {
        part_ = identity_permutation(order_.size());
        exits_.assign(order_.size(), {});
        floor_.assign(order_.size(), -Tsp::no_road);
        roads_.clear();
    }

    /// Searches from one more city.
    Work grow() {
        work_ = visit_work;
        if (next_ == 0 && !boxes_.empty()) survey(1, 0, order_.size());
        const Exit& exit = exits_[part_[next_]];
        if (floor_[next_] < exit.weight && boxes_.empty()) {
            floor_[next_] = scan(0, order_.size());
        } else if (floor_[next_] < exit.weight) {
            search(1, 0, order_.size());
            floor_[next_] = exit.weight;
        }
        if (++next_ < order_.size()) return work_;
        next_ = 0;
        const Indices number =
            merge_parts(exits_, [&](const Exit& taken) { roads_.push_back(taken.road); });
        for (Variable& part : part_) part = number[part];
        if (exits_.size() == 1 || exits_.size() == number.size()) exits_.clear();
        return work_ + visit_work * order_.size();
    }

    void transfer(Archive& archive) {
        archive(part_, exits_, floor_, roads_, next_);
        Archive::require(next_ < order_.size() && (!is_growing() || part_.size() == order_.size()));
        if (archive.loading() && is_growing() && !boxes_.empty()) survey(1, 0, order_.size());
    }

private:
    static constexpr std::size_t leaf = 8;
    static constexpr Work visit_work = 20;
    static constexpr Variable mixed = ~Variable{0};

    struct Exit {
        double weight = Tsp::no_road;
        std::size_t other = 0;
        Road road = {};
    };
    struct Box {
        BoundingBox sides;
        double least_penalty;
        Variable part;  ///< of all its cities, or `mixed`
    };

    /// Box k holds the cities from `begin` to `end`, and the boxes 2k and 2k + 1 half each.
    Box survey(std::size_t k, std::size_t begin, std::size_t end) {
        Box box{{points_[begin], points_[begin]}, penalties_.values[begin], part_[begin]};
        const auto include = [&box](const Box& inner) {
            box.sides.include(inner.sides.low);
            box.sides.include(inner.sides.high);
            box.least_penalty = std::min(box.least_penalty, inner.least_penalty);
            if (inner.part != box.part) box.part = mixed;
        };
        if (end - begin <= leaf) {
            for (std::size_t city = begin; city < end; ++city)
                include({{points_[city], points_[city]}, penalties_.values[city], part_[city]});
        } else {
            include(survey(2 * k, begin, std::midpoint(begin, end)));
            include(survey(2 * k + 1, std::midpoint(begin, end), end));
        }
        return boxes_[k] = box;
    }

    /// No road from the next city into the box weighs less, if it leads to another part.
    double least_weight(const Box& box) {
        if (box.part == part_[next_]) return Tsp::no_road;
        work_ += visit_work;
        const Position& from = points_[next_];
        Position to;
        for (std::size_t axis = 0; axis < to.size(); ++axis)
            to[axis] = std::min(std::max(from[axis], box.sides.low[axis]), box.sides.high[axis]);
        // An arc is longer than its chord, and its formula is right to a metre. In a plane every
        // metric grows with the gap along each axis.
        constexpr double metre = 1e-3;
        const double length = map_->on_globe()
                                  ? earth_radius * std::sqrt(squared_distance(from, to)) - metre
                                  : measure(map_->metric, from, to) * (1 - few_roundings);
        return std::max(length, 0.0) + (penalties_.values[next_] + box.least_penalty);
    }

    void search(std::size_t k, std::size_t begin, std::size_t end) {
        if (end - begin <= leaf) return static_cast<void>(scan(begin, end));
        const std::array limits{begin, std::midpoint(begin, end), end};
        const std::array least{least_weight(boxes_[2 * k]), least_weight(boxes_[2 * k + 1])};
        const std::size_t nearer = least[1] < least[0] ? 1 : 0;
        for (const std::size_t half : {nearer, 1 - nearer}) {
            if (least[half] < exits_[part_[next_]].weight)
                search(2 * k + half, limits[half], limits[half + 1]);
        }
    }

    /// Tries the roads between the next city and these, and returns the least of their weights.
    double scan(std::size_t begin, std::size_t end) {
        Exit best;
        const auto consider = [&](const Road& one, Variable other) {
            const double weight = penalties_.weight(one);
            if (weight < best.weight) best = {weight, other, one};
        };
        for (auto city = static_cast<Variable>(begin); city < end; ++city) {
            if (part_[city] == part_[next_]) continue;
            consider(road(next_, city), part_[city]);
            if (penalties_.entries != 0) consider(road(city, next_), part_[city]);
        }
        const Work in_table = penalties_.entries == 0 ? 2 : 8;  // a column is slow to read
        work_ += (end - begin) * (boxes_.empty() ? in_table : map_->on_globe() ? 80 : 12);
        if (Exit& exit = exits_[part_[next_]]; best.weight < exit.weight) exit = best;
        return best.weight;
    }

    const Tsp& tsp_;
    const Coordinates* map_ = tsp_.distance.coordinates();
    Indices order_;
    const Penalties& penalties_;
    std::vector<Position> points_;
    std::vector<Box> boxes_;
    Indices part_;
    std::vector<Exit> exits_;
    std::vector<double> floor_;  ///< no way out from this city weighs less, now or in later rounds
    std::vector<Road> roads_;
    Variable next_ = 0;
    Work work_ = 0;
};

}  // namespace qals::trees
