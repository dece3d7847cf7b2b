#include "engine/tour/cluster_tour.hpp"

#include "base/worker.hpp"
#include "engine/engine.hpp"

namespace qals {
namespace {

/// For each node, the first node of its cluster: of all that hang together by their few nearest
/// neighbours. The depot and a given end are clusters of their own.
Indices cluster_heads(const TourMap& map) {
    constexpr std::size_t nearest = 5;
    Indices heads = identity_permutation(map.size());
    const auto head_of = [&](Variable node) {
        for (; heads[node] != node; node = heads[node]) heads[node] = heads[heads[node]];
        return node;
    };
    const auto stands_alone = [&](Variable node) {
        return node == map.depot() || std::ranges::count(map.given_ends(), node) > 0;
    };
    for (Variable node = 0; node < map.size(); ++node) {
        if (stands_alone(node)) continue;
        const auto near = map.near(node);
        for (const auto& [cost, other] : near.first(std::min(nearest, near.size()))) {
            if (stands_alone(other)) continue;
            const Variable a = head_of(node);
            const Variable b = head_of(other);
            heads[std::max(a, b)] = std::min(a, b);
        }
    }
    for (Variable& head : heads) head = heads[head];
    return heads;
}

/// Whether the legs between clusters make up much of the length.
bool clusters_matter(const TourMap& map, const Permutation& cycle, const Indices& heads) {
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

Permutation short_order(Tsp tsp, std::uint64_t seed, const StopFlag& stop) {
    const Work count = tsp.size();
    const Work budget = std::min<Work>(100'000 * count, 200'000'000 + 10'000 * count);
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

}  // namespace

Permutation with_clusters_in_order(const TourMap& map, Permutation cycle, std::uint64_t seed,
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
