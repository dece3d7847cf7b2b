// The tours from which a search starts. The greedy, or multi-fragment, heuristic takes the cheapest
// edges first, as long as they fit into one cycle. It visits clusters of cities in a poor order,
// which chains of moves are slow to mend, since few cities have candidates outside their cluster.
// A search over one city of each cluster puts them in order at once.

#pragma once

#include "base/disjoint_sets.hpp"
#include "base/worker.hpp"
#include "engine/engine.hpp"
#include "engine/tour/links.hpp"
#include "engine/tour/tour_map.hpp"

namespace qals {

/// Paths that grow together. At first each node is one.
class Fragments {
public:
    explicit Fragments(std::size_t size)
        : links_(size), degrees_(size), far_ends_(identity_permutation(size)), count_(size) {}

    [[nodiscard]] std::size_t count() const { return count_; }
    [[nodiscard]] bool is_end(Variable node) const { return degrees_[node] < 2; }

    /// Does nothing unless the two are ends of different paths.
    void join(Variable a, Variable b) {
        if (!is_end(a) || !is_end(b) || far_ends_[a] == b) return;
        const std::array<Variable, 2> ends{far_ends_[a], far_ends_[b]};
        far_ends_[ends[0]] = ends[1];
        far_ends_[ends[1]] = ends[0];
        link(a, b);
        --count_;
    }

    /// `end` is an end of the only path.
    Permutation close(Variable end) {
        link(end, far_ends_[end]);
        return walk_along(links_);
    }

private:
    void link(Variable a, Variable b) {
        links_[a][degrees_[a]++] = b;
        links_[b][degrees_[b]++] = a;
    }

    Links links_;
    std::vector<std::uint8_t> degrees_;
    Indices far_ends_;
    std::size_t count_;
};

/// Each edge seems dearer by a random share of up to `noise`, so that tours differ.
inline Permutation greedy_tour(const TourMap& map, double noise, Rng& rng) {
    Fragments fragments(map.size());
    for (const Variable end : map.given_ends()) fragments.join(end, map.depot());
    const bool depot_waits = map.size() > map.depot() && map.given_ends().empty();

    std::vector<std::tuple<float, Variable, Variable>> edges;  // each one's cost and ends
    const auto add = [&](Cost cost, Variable a, Variable b) {
        edges.emplace_back(static_cast<double>(cost) * (1 + noise * uniform(rng)), a, b);
    };
    Indices ends = identity_permutation(map.depot());
    for (const Variable a : ends) {
        for (const auto& [cost, b] : map.near(a)) {
            if (a < b && b != map.depot()) add(cost, a, b);
        }
    }
    // Ends that are left have only full nodes near them, so they look again among themselves.
    while (true) {
        std::ranges::sort(edges);
        for (const auto& [cost, a, b] : edges) fragments.join(a, b);
        edges.clear();
        std::erase_if(ends, [&](Variable node) { return !fragments.is_end(node); });
        if (fragments.count() == (depot_waits ? 2U : 1U)) break;
        const std::size_t count = std::min<std::size_t>(ends.size() - 1, 5);
        const Indices nearest = map.nearest_among(ends, count);
        for (std::size_t k = 0; k < nearest.size(); ++k) {
            add(map.cost(ends[k / count], nearest[k]), ends[k / count], nearest[k]);
        }
    }
    if (!depot_waits) return fragments.close(ends.front());
    fragments.join(ends.front(), map.depot());
    return fragments.close(map.depot());
}

/// For each node, the first node of its cluster: of all that hang together by their few nearest
/// neighbours. The depot and a given end are clusters of their own.
inline Indices cluster_heads(const TourMap& map) {
    constexpr std::size_t nearest = 5;
    DisjointSets sets(map.size());
    const auto stands_alone = [&](Variable node) {
        return node == map.depot() || std::ranges::count(map.given_ends(), node) > 0;
    };
    for (Variable node = 0; node < map.size(); ++node) {
        if (stands_alone(node)) continue;
        const auto near = map.near(node);
        for (const auto& [cost, other] : near.first(std::min(nearest, near.size()))) {
            if (stands_alone(other)) continue;
            const auto [first, second] = std::minmax({sets.root(node), sets.root(other)});
            sets.join(first, second);
        }
    }
    Indices heads(map.size());
    for (Variable node = 0; node < map.size(); ++node) heads[node] = sets.root(node);
    return heads;
}

/// Whether the legs between clusters make up over a fifth of the length.
inline bool clusters_matter(const TourMap& map, const Permutation& cycle, const Indices& heads) {
    Int128 between = 0;
    Int128 within = 0;
    Variable from = cycle.back();
    for (const Variable to : cycle) {
        if (std::max(from, to) != map.depot()) {
            (heads[from] == heads[to] ? within : between) += map.cost(from, to);
        }
        from = to;
    }
    return between > 0 && 4 * between > within;
}

inline Permutation short_order(Tsp tsp, std::uint64_t seed, const StopFlag& stop) {
    const Work count = tsp.size();
    const Work budget =
        std::min(100 * microsecond * count, 200 * millisecond + 10 * microsecond * count);
    const Problem problem(std::move(tsp), Sense::min, {});
    const std::unique_ptr<Worker> search = make_engine(problem, nullptr, 1).make({.seed = seed});
    Solution best = problem.rules().arbitrary_solution();
    bool is_proven = false;
    const Listener listener{.solution =
                                [&](const Solution& tour) {
                                    const bool gains = problem.score(tour) < problem.score(best);
                                    if (gains) best = tour;
                                    return gains;
                                },
                            .nothing_better = [&](Proof, std::size_t) { is_proven = true; },
                            .stop = stop};
    for (Work spent = 0; spent < budget && !is_proven && !stop.raised();)
        spent += search->advance(millisecond, listener).work;
    return best.order;
}

/// `cycle`, or a shorter one that visits each cluster of cities once.
inline Permutation with_clusters_in_order(const TourMap& map, Permutation cycle, std::uint64_t seed,
                                          const StopFlag& stop) {
    const Indices heads = cluster_heads(map);
    if (!clusters_matter(map, cycle, heads)) return cycle;
    Indices clusters;
    for (Variable node = 0; node < map.depot(); ++node) {
        if (heads[node] == node) clusters.push_back(node);
    }
    const Permutation order = short_order(map.among(clusters), seed, stop);
    if (stop.raised()) return cycle;

    Indices turn(map.size(), map.depot());  // the depot comes last
    for (Variable k = 0; k < order.size(); ++k) turn[clusters[order[k]]] = k;
    Permutation grouped = cycle;
    std::ranges::stable_sort(grouped, {}, [&](Variable node) { return turn[heads[node]]; });
    return map.length(grouped) < map.length(cycle) ? grouped : cycle;
}

}  // namespace qals
