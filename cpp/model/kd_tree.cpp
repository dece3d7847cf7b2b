#include "model/kd_tree.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <utility>

namespace qals {
namespace {

/// Reading so few points is quicker than another level of boxes.
constexpr std::size_t points_per_leaf = 12;

}  // namespace

struct KdTree::Query {
    static constexpr std::size_t most = 16;
    static constexpr int anywhere = -1;

    Position centre;
    Variable self;
    std::size_t wanted;
    int quadrant = anywhere;
    std::array<std::size_t, 2> axes{0, 1};
    std::size_t count = 0;
    std::array<std::pair<double, const Item*>, most> best{};

    /// Each quadrant owns one of the four half-axes.
    [[nodiscard]] bool reaches(int which, const Position& low, const Position& high) const {
        const auto [u, v] = axes;
        switch (which) {
            case 0:
                return high[u] > centre[u] && high[v] >= centre[v];
            case 1:
                return low[u] <= centre[u] && high[v] > centre[v];
            case 2:
                return low[u] < centre[u] && low[v] <= centre[v];
            case 3:
                return high[u] >= centre[u] && low[v] < centre[v];
            default:
                return true;
        }
    }

    [[nodiscard]] double gap_to(const BoundingBox& box) const {
        Position nearest;
        for (std::size_t axis = 0; axis < nearest.size(); ++axis) {
            nearest[axis] = std::min(std::max(centre[axis], box.low[axis]), box.high[axis]);
        }
        return squared_distance(centre, nearest);
    }

    [[nodiscard]] bool wants(double gap) const {
        return count < wanted || gap < best[count - 1].first;
    }

    void consider(const Item& item) {
        const double gap = squared_distance(centre, item.point);
        if (!wants(gap) || item.index == self || !reaches(quadrant, item.point, item.point)) return;
        std::size_t at = count < wanted ? count++ : count - 1;
        for (; at > 0 && gap < best[at - 1].first; --at) best[at] = best[at - 1];
        best[at] = {gap, &item};
    }

    void append_to(Indices& found) const {
        for (std::size_t k = 0; k < count; ++k) found.push_back(best[k].second->index);
    }
};

KdTree::KdTree(std::span<const Position> points)
    : boxes_(2 * std::bit_ceil((points.size() + points_per_leaf - 1) / points_per_leaf)) {
    items_.reserve(points.size());
    for (Variable k = 0; k < points.size(); ++k) items_.push_back({points[k], k});
    if (!items_.empty()) build(1, 0, items_.size());
}

void KdTree::build(std::size_t node, std::size_t begin, std::size_t end) {
    const std::span<Item> items(items_.data() + begin, end - begin);
    BoundingBox box{items.front().point, items.front().point};
    for (const Item& item : items) box.include(item.point);
    boxes_[node] = box;
    std::size_t widest = 0;
    for (std::size_t axis = 1; axis < box.low.size(); ++axis) {
        if (box.high[axis] - box.low[axis] > box.high[widest] - box.low[widest]) widest = axis;
    }
    // With no ties, the tree does not depend on the standard library.
    const auto before = [widest](const Item& a, const Item& b) {
        return a.point[widest] != b.point[widest] ? a.point[widest] < b.point[widest]
                                                  : a.index < b.index;
    };
    if (items.size() <= points_per_leaf) return std::sort(items.begin(), items.end(), before);
    std::nth_element(items.begin(), items.begin() + std::ssize(items) / 2, items.end(), before);
    build(2 * node, begin, begin + items.size() / 2);
    build(2 * node + 1, begin + items.size() / 2, end);
}

void KdTree::search(Query& query, std::size_t node, std::size_t begin, std::size_t end) const {
    if (!query.reaches(query.quadrant, boxes_[node].low, boxes_[node].high)) return;
    if (end - begin <= points_per_leaf) {
        for (std::size_t at = begin; at < end; ++at) query.consider(items_[at]);
        return;
    }
    const std::array<std::size_t, 3> bounds{begin, begin + (end - begin) / 2, end};
    const std::array<double, 2> gaps{query.gap_to(boxes_[2 * node]),
                                     query.gap_to(boxes_[2 * node + 1])};
    const std::size_t nearer = gaps[1] < gaps[0] ? 1 : 0;
    for (const std::size_t side : {nearer, 1 - nearer}) {
        if (query.wants(gaps[side])) search(query, 2 * node + side, bounds[side], bounds[side + 1]);
    }
}

Indices KdTree::order() const {
    Indices indices;
    indices.reserve(items_.size());
    for (const Item& item : items_) indices.push_back(item.index);
    return indices;
}

void KdTree::add_nearest(const Position& centre, Variable self, std::size_t count,
                         Indices& found) const {
    assert(count > 0 && count <= Query::most);
    Query query{centre, self, count};
    search(query, 1, 0, items_.size());
    query.append_to(found);
}

void KdTree::add_surrounding(const Position& centre, Variable self, std::size_t count,
                             bool on_globe, Indices& found) const {
    Query near{centre, self, count};
    search(near, 1, 0, items_.size());
    near.append_to(found);

    // The quadrants lie across the axis along which the points vary least.
    const auto flatness = [&](std::size_t axis) {
        return on_globe ? std::abs(centre[axis]) : boxes_[1].low[axis] - boxes_[1].high[axis];
    };
    constexpr std::array<std::size_t, 3> z_first{2, 1, 0};
    const std::size_t upright = *std::ranges::max_element(z_first, {}, flatness);
    near.axes = {(upright + 1) % 3, (upright + 2) % 3};
    for (int quadrant = 0; quadrant < 4; ++quadrant) {
        const auto is_inside = [&](const auto& entry) {
            return near.reaches(quadrant, entry.second->point, entry.second->point);
        };
        if (std::ranges::any_of(std::span(near.best).first(near.count), is_inside)) continue;
        Query far{centre, self, 1, quadrant, near.axes};
        search(far, 1, 0, items_.size());
        far.append_to(found);
    }
}

}  // namespace qals
