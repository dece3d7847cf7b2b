// Edge assembly crossover, or EAX (Nagata and Kobayashi, 2013), in its local form. The edges in
// which two parents differ fall into AB-cycles, whose edges come from each parent in turn. A child
// is the first parent with the edges of one AB-cycle exchanged. That may split it into subtours,
// which the cheapest 2-opt moves join again. A child has almost only its parents' edges, and costs
// far less than a pass over the tour.

#pragma once

#include <limits>

#include "base/worker.hpp"
#include "engine/tour/links.hpp"
#include "engine/tour/tour_map.hpp"

namespace qals {

/// A tour, as its difference from a parent.
struct Offspring {
    Int128 gain = 0;
    std::vector<std::pair<Variable, LinkPair>> relinked;
};

constexpr Variable no_node = std::numeric_limits<Variable>::max();

/// The edges that only one of two parents has, to be used up one by one.
class UnsharedEdges {
public:
    UnsharedEdges(const Links& own, const Links& other) : left_(own) {
        for (Variable node = 0; node < own.size(); ++node) {
            for (Variable& link : left_[node]) link = has_link(other[node], link) ? no_node : link;
        }
    }

    [[nodiscard]] bool any_at(Variable node) const {
        return (left_[node][0] & left_[node][1]) != no_node;
    }
    /// Returns the edge's other end.
    Variable take(Variable node, Rng& rng) {
        std::size_t side = rng() & 1;
        if (left_[node][side] == no_node) side = 1 - side;
        const Variable next = std::exchange(left_[node][side], no_node);
        left_[next][left_[next][0] == node ? 0 : 1] = no_node;
        return next;
    }

private:
    Links left_;
};

class EdgeAssembly {
public:
    /// All but `second` must outlive this.
    EdgeAssembly(const TourMap& map, const Links& first, const Links& second, Rng& rng)
        : map_(map),
          parent_(first),
          links_(first),
          order_(walk_along(first)),
          positions_(first.size()),
          is_member_(first.size()) {
        for (Variable at = 0; at < order_.size(); ++at) positions_[order_[at]] = at;
        find_cycles(second, rng);
        shuffle(rng, cycles_);
        effort_.work = 1000 + 10 * first.size() + 20 * cycle_nodes_.size();
    }

    /// The cycles are in random order.
    [[nodiscard]] std::size_t cycle_count() const { return cycles_.size(); }

    /// The gain is 0 if the subtours cannot be joined.
    Offspring child(std::size_t cycle) {
        Offspring child;
        child.gain = exchange_edges(
            std::span(cycle_nodes_).subspan(cycles_[cycle].first, cycles_[cycle].second));
        find_subtours();
        if (!join_subtours(child.gain)) child.gain = 0;
        effort_.work += 100 + 40 * touched_.size();
        for (const Variable node : touched_) {
            if (child.gain > 0 && links_[node] != parent_[node])
                child.relinked.emplace_back(node, links_[node]);
            links_[node] = parent_[node];
        }
        touched_.clear();
        return child;
    }

    [[nodiscard]] Effort effort() const { return effort_; }

private:
    /// Drops a-b and c-d for a-c and b-d.
    struct Splice {
        Cost gain;
        Variable a, b, c, d;
    };

    /// A random walk takes an edge of each parent in turn. An AB-cycle closes where the walk
    /// returns to a node after an even number of edges.
    void find_cycles(const Links& second, Rng& rng) {
        std::array<UnsharedEdges, 2> edges{UnsharedEdges(parent_, second),
                                           UnsharedEdges(second, parent_)};
        Links visits(parent_.size(), {no_node, no_node});  // the even and the odd place in the walk
        Indices walk;
        for (Variable start = 0; start < parent_.size(); ++start) {
            if (!edges[0].any_at(start)) continue;
            walk.assign(1, start);
            visits[start][0] = 0;
            while (walk.size() > 1 || edges[0].any_at(start)) {
                const std::size_t parity = walk.size() % 2;
                const Variable node = edges[1 - parity].take(walk.back(), rng);
                const Variable earlier = visits[node][parity];
                if (earlier == no_node) {
                    visits[node][parity] = static_cast<Variable>(walk.size());
                    walk.push_back(node);
                    continue;
                }
                keep_cycle(std::span(walk).subspan(earlier), parity == 0);
                for (; walk.size() > earlier + 1; walk.pop_back()) {
                    visits[walk.back()][(walk.size() - 1) % 2] = no_node;
                }
            }
            visits[start][0] = no_node;
        }
    }

    /// A stored cycle starts with an edge of the first parent.
    void keep_cycle(std::span<const Variable> nodes, bool starts_in_first) {
        cycles_.emplace_back(cycle_nodes_.size(), nodes.size());
        cycle_nodes_.insert(cycle_nodes_.end(), nodes.begin() + (starts_in_first ? 0 : 1),
                            nodes.end());
        if (!starts_in_first) cycle_nodes_.push_back(nodes.front());
    }

    void relink(Variable node, Variable from, Variable to) {
        links_[node][links_[node][0] == from ? 0 : 1] = to;
        touched_.push_back(node);
    }

    Int128 exchange_edges(std::span<const Variable> cycle) {
        Int128 gain = 0;
        cuts_.clear();
        for (std::size_t k = 0; k < cycle.size(); k += 2) {
            const Variable a = cycle[k];
            const Variable b = cycle[k + 1];
            const Variable next = cycle[k + 2 < cycle.size() ? k + 2 : 0];
            relink(a, b, cycle[k > 0 ? k - 1 : cycle.size() - 1]);
            relink(b, a, next);
            gain += map_.cost(a, b) - map_.cost(b, next);
            const auto [low, high] = std::minmax(positions_[a], positions_[b]);
            cuts_.push_back(high - low == 1 ? high : 0);
        }
        std::ranges::sort(cuts_);
        return gain;
    }

    [[nodiscard]] Variable node_at(std::size_t at) const {
        return order_[at < order_.size() ? at : at - order_.size()];
    }

    [[nodiscard]] std::size_t stretch_of(Variable node) const {
        const auto after = std::ranges::upper_bound(cuts_, positions_[node]) - cuts_.begin();
        return after == 0 ? cuts_.size() - 1 : after - 1;
    }

    /// The first position, and the number of nodes. The last stretch wraps round.
    [[nodiscard]] std::pair<std::uint32_t, std::uint32_t> bounds(std::size_t stretch) const {
        const std::size_t end =
            stretch + 1 < cuts_.size() ? cuts_[stretch + 1] : cuts_.front() + order_.size();
        return {cuts_[stretch], static_cast<std::uint32_t>(end - cuts_[stretch])};
    }

    void find_subtours() {
        subtours_.assign(cuts_.size(), no_node);
        sizes_.clear();
        for (std::size_t first = 0; first < cuts_.size(); ++first) {
            if (subtours_[first] != no_node) continue;
            Variable entry = order_[cuts_[first]];
            Variable previous = links_[entry][0];
            sizes_.push_back(0);
            for (std::size_t at = first; subtours_[at] == no_node; at = stretch_of(entry)) {
                const auto [begin, count] = bounds(at);
                subtours_[at] = static_cast<Variable>(sizes_.size() - 1);
                sizes_.back() += count;
                const bool upward = entry == order_[begin];
                const Variable exit = node_at(upward ? begin + count - 1 : begin);
                if (count > 1) previous = node_at(upward ? begin + count - 2 : begin + 1);
                entry = other_link(links_[exit], previous);
                previous = exit;
            }
        }
    }

    void list_subtour(std::uint32_t subtour) {
        members_.clear();
        for (std::size_t stretch = 0; stretch < cuts_.size(); ++stretch) {
            if (subtours_[stretch] != subtour) continue;
            const auto [begin, count] = bounds(stretch);
            for (std::size_t at = begin; at < begin + count; ++at) members_.push_back(node_at(at));
        }
    }

    [[nodiscard]] Splice best_splice() const {
        Splice best{TourMap::pinned / 2, no_node, 0, 0, 0};
        for (const Variable a : members_) {
            for (const auto& [cost, c] : map_.near(a)) {
                if (is_member_[c] != 0) continue;
                const std::array<Cost, 2> beside_a{map_.cost(a, links_[a][0]),
                                                   map_.cost(a, links_[a][1])};
                for (const Variable d : links_[c]) {
                    const Cost open = map_.cost(c, d) - cost;
                    for (std::size_t side = 0; side < 2; ++side) {
                        const Variable b = links_[a][side];
                        const Cost gain = open + beside_a[side] - map_.cost(b, d);
                        if (gain > best.gain) best = {gain, a, b, c, d};
                    }
                }
            }
        }
        return best;
    }

    /// The smallest first, since only its nodes are searched.
    bool join_subtours(Int128& gain) {
        for (std::size_t left = sizes_.size(); left > 1; --left) {
            const auto smallest =
                static_cast<Variable>(std::ranges::min_element(sizes_) - sizes_.begin());
            list_subtour(smallest);
            for (const Variable node : members_) is_member_[node] = 1;
            const auto [saved, a, b, c, d] = best_splice();
            for (const Variable node : members_) is_member_[node] = 0;
            effort_ += {80 * members_.size() + 2 * cuts_.size(), members_.size()};
            if (a == no_node) return false;

            const Variable host = subtours_[stretch_of(c)];
            std::ranges::replace(subtours_, smallest, host);
            sizes_[host] += std::exchange(sizes_[smallest], no_node);
            relink(a, b, c);
            relink(b, a, d);
            relink(c, d, a);
            relink(d, c, b);
            gain += saved;
        }
        return true;
    }

    const TourMap& map_;
    const Links& parent_;
    Links links_;  ///< the child's
    Permutation order_;
    Indices positions_;  ///< in the parent's order
    Indices cycle_nodes_;
    std::vector<std::pair<std::size_t, std::size_t>> cycles_;  ///< the start there, and the size
    Indices touched_;
    Indices cuts_;      ///< ascending positions, at each of which a stretch of the parent begins
    Indices subtours_;  ///< by stretch
    Indices sizes_;     ///< by subtour
    Indices members_;   ///< of the subtour that is being joined
    Bits is_member_;
    Effort effort_;
};

}  // namespace qals
