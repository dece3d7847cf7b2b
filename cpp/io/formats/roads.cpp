#include "io/meaning.hpp"

#include <bit>
#include <iterator>
#include <unordered_set>

#include "io/formats/entries.hpp"
#include "io/limits.hpp"

namespace qals::io {
namespace {

bool runs_up(const Term& edge) { return edge.first < edge.second; }

/// How many edges are also listed from their other end. A table of hashes clears most edges, so
/// that only a few are sorted.
std::size_t opposite_edges(const Entries& edges, Mirror mirror) {
    if (std::ranges::all_of(edges, runs_up) || std::ranges::none_of(edges, runs_up)) return 0;
    // The last bit of a key is the edge's direction.
    const auto key = [&](const Term& edge) {
        return hash_of(edge, mirror) << 1 | (runs_up(edge) ? 1 : 0);
    };
    std::vector<bool> marks(std::bit_ceil(32 * edges.size()));
    for (const Term& edge : edges) marks[key(edge) & (marks.size() - 1)] = true;
    std::vector<std::uint64_t> suspects;
    for (const Term& edge : edges) {
        if (marks[(key(edge) ^ 1) & (marks.size() - 1)]) suspects.push_back(key(edge));
    }
    std::ranges::sort(suspects);
    return static_cast<std::size_t>(std::ranges::count_if(suspects, [&](std::uint64_t one) {
        return std::ranges::binary_search(suspects, one ^ 1);
    }));
}

/// Drops each edge that repeats another from its other end, at the same weight.
void drop_mirror_images(Entries& edges) {
    std::unordered_set<std::uint64_t> upward;
    for (const Term& edge : edges) {
        if (runs_up(edge)) upward.insert(hash_of(edge, Mirror::same_weight));
    }
    std::erase_if(edges, [&](const Term& edge) {
        return !runs_up(edge) && upward.contains(hash_of(edge, Mirror::same_weight));
    });
}

/// Under a header that counts the edges, a few opposite ones are parallel edges, as in a random
/// graph. A bare list may mean either by them.
bool has_doubtful_mirrors(const ParsedProblem& graph) {
    const Entries& edges = std::get<Quadratic>(graph.data).terms;
    if (graph.declared.count == 0) return opposite_edges(edges, Mirror::any_weight) > 0;
    // In a large graph, the edges of every so many vertices show the share as well as all would.
    const auto stride = static_cast<Variable>(1 + edges.size() / 100'000);
    Entries sample;
    std::ranges::copy_if(edges, std::back_inserter(sample), [&](const Term& edge) {
        return std::min(edge.first, edge.second) % stride == 0;
    });
    return 2 * opposite_edges(sample, Mirror::same_weight) > sample.size();
}

/// The roads as listed, each in one direction. Of parallel roads a tour would take the shortest.
Table one_way_table(std::size_t n, const Entries& roads, std::vector<std::string>& remarks) {
    Table table(n);
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = 0; j < n; ++j) table(i, j) = i == j ? 0 : Tsp::no_road;
    }
    bool parallel = false;
    for (const Term& road : roads) {
        double& length = table(road.first, road.second);
        parallel = parallel || (length != Tsp::no_road && length != road.weight);
        length = std::min(road.weight, length);
    }
    if (parallel) remarks.emplace_back("of parallel roads the shortest is kept");
    return table;
}

}  // namespace

void settle_edge_directions(const std::string& name, ParsedProblem& graph) {
    Entries& edges = std::get<Quadratic>(graph.data).terms;
    if (graph.directed == true) return;
    if (lists_both_triangles(edges)) {
        std::erase_if(edges, [](const Term& edge) { return !runs_up(edge); });
        graph.remarks.emplace_back("each is listed from both ends");
    } else if (graph.directed == false) {
        drop_mirror_images(edges);
    } else if (has_doubtful_mirrors(graph)) {
        throw InputError(name +
                         ": some edges are listed from both ends, but not all alike. Pass "
                         "--undirected to count a repeated edge once, or --directed to add them.");
    }
}

void make_edges_roads(const std::string& name, ParsedProblem& graph) {
    const Quadratic model = std::get<Quadratic>(std::move(graph.data));
    const std::size_t n = model.size();
    if (n == 0 || n > max_table_size || n < graph.declared.count) {
        throw InputError(
            name + ": it has " + counted(std::max(n, graph.declared.count), "city", "cities") +
            ", and a TSP needs from 1 to the limit of " + std::to_string(max_table_size) + ".");
    }
    Table table = one_way_table(n, model.terms, graph.remarks);
    std::vector<bool> listed(n * n);
    for (const Term& road : model.terms) listed[road.first * n + road.second] = true;
    const auto has_return = [&](const Term& road) { return listed[road.second * n + road.first]; };
    const bool one_way = graph.directed.value_or(std::ranges::any_of(model.terms, has_return));
    if (one_way && !graph.directed && !std::ranges::all_of(model.terms, has_return)) {
        throw InputError(name +
                         ": some roads are listed from both ends, and others are not. Pass "
                         "--directed if those are one-way, or --undirected if they run both ways.");
    }
    for (const Term& road : model.terms) {
        if (!one_way && !has_return(road))
            table(road.second, road.first) = table(road.first, road.second);
    }
    graph.data = Tsp{std::move(table), {}};
    graph.sense = Sense::min;
    graph.counting = one_way ? "roads are one-way" : "roads are two-way";
    graph.declared = {};
    graph.leeway = Leeway::none;  // a listed 0 is a road
}

void close_roads(ParsedProblem& tour, double mark) {
    Distances& distances = std::get<Tsp>(tour.data).distance;
    const bool has_mark = mark != Tsp::no_road;
    if (distances.coordinates() != nullptr && !has_mark) return;
    if (distances.size() > max_table_size) {
        throw InputError("--no-road needs a table of distances, which holds up to " +
                         std::to_string(max_table_size) + " cities. Leave it out.");
    }
    Table& distance = distances;
    for (std::size_t i = 0; has_mark && i < distance.size(); ++i) {
        for (std::size_t j = 0; j < distance.size(); ++j) {
            if (i != j && distance(i, j) == mark) distance(i, j) = Tsp::no_road;
        }
    }
    const auto legs = static_cast<std::size_t>(std::ranges::count(distance.cells(), Tsp::no_road));
    if (legs == 0 && !has_mark) return;
    tour.remarks.push_back(counted(distance.is_symmetric() ? legs / 2 : legs, "missing road"));
}

}  // namespace qals::io
