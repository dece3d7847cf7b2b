#pragma once

#include <span>
#include <vector>

#include "model/distances.hpp"

namespace qals {

/// Bentley's k-d tree, which finds the points nearest to a given one. Each node halves its points
/// across their widest axis, so it is balanced however many coincide or lie in a line. A search
/// skips every node whose box is further away than the points that it has.
class KdTree {
public:
    explicit KdTree(std::span<const Position> points);

    /// The points' indices, in an order that keeps near ones together.
    [[nodiscard]] Indices order() const;

    /// Appends the `count` points nearest to `centre` but for the point `self`, nearest first.
    void add_nearest(const Position& centre, Variable self, std::size_t count,
                     Indices& found) const;

    /// The same, and then the nearest point of each quadrant that has none of them. These lead out
    /// of a cluster or a row. `centre` is on the unit sphere if `on_globe`.
    void add_surrounding(const Position& centre, Variable self, std::size_t count, bool on_globe,
                         Indices& found) const;

private:
    struct Item {
        Position point;
        Variable index;
    };
    struct Query;

    void build(std::size_t node, std::size_t begin, std::size_t end);
    void search(Query& query, std::size_t node, std::size_t begin, std::size_t end) const;

    std::vector<Item> items_;
    /// Node k has the children 2k and 2k + 1, each with half its items.
    std::vector<BoundingBox> boxes_;
};

}  // namespace qals
