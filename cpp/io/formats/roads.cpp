#include "io/formats/roads.hpp"

#include <iterator>
#include <tuple>

#include "base/error.hpp"
#include "io/formats/entries.hpp"
#include "io/limits.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

/// Drops each edge that repeats another from its other end, at the same weight.
void drop_mirror_images(Entries& edges) {
    const auto key = [](const Term& e) {
        return std::tuple(std::min(e.first, e.second), std::max(e.first, e.second), e.weight);
    };
    Entries forward;
    std::ranges::copy_if(edges, std::back_inserter(forward),
                         [](const Term& e) { return e.first < e.second; });
    const auto precedes = [&](const Term& a, const Term& b) { return key(a) < key(b); };
    std::sort(forward.begin(), forward.end(), precedes);
    std::erase_if(edges, [&](const Term& e) {
        return e.first > e.second &&
               std::binary_search(forward.begin(), forward.end(), e, precedes);
    });
}

/// The roads as listed, each in one direction. Of parallel roads a tour would take the shortest.
Table one_way_table(std::size_t n, const Entries& roads, std::vector<std::string>& warnings) {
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
    if (parallel)
        warnings.emplace_back("a road is listed again with another length. The shortest was kept.");
    return table;
}

}  // namespace

void settle_edge_directions(Reading& graph) {
    Entries& edges = std::get<Quadratic>(graph.data).terms;
    if (graph.direction == Direction::undirected) {
        drop_mirror_images(edges);
    } else if (lists_both_triangles(edges)) {
        graph.counting = "each edge counted twice";
        graph.warnings.emplace_back(
            "each edge is listed in both directions, which doubles every cut. To count it once, "
            "add a first line '# undirected'.");
    }
}

void make_edges_roads(const std::string& name, Reading& graph) {
    const Quadratic model = std::get<Quadratic>(std::move(graph.data));
    const std::size_t n = model.size();
    if (n == 0 || n > max_table_size || n < graph.declared.count) {
        throw InputError(
            name + ": it has " + counted(std::max(n, graph.declared.count), "city", "cities") +
            ", and a TSP needs from 1 to the limit of " + std::to_string(max_table_size) + ".");
    }
    Table table = one_way_table(n, model.terms, graph.warnings);
    std::vector<bool> listed(n * n);
    for (const Term& road : model.terms) listed[road.first * n + road.second] = true;
    const auto has_return = [&](const Term& road) { return listed[road.second * n + road.first]; };
    // Whoever lists one road from both ends takes the direction to matter.
    const bool unstated = graph.direction == Direction::unstated;
    const bool one_way = graph.direction == Direction::directed ||
                         (unstated && std::ranges::any_of(model.terms, has_return));
    if (one_way && unstated && !std::ranges::all_of(model.terms, has_return)) {
        graph.warnings.emplace_back(
            "some roads are listed in both directions, so the others were read as one-way. If they "
            "run both ways, add a first line '# two-way'.");
    }
    for (const Term& road : model.terms) {
        if (!one_way && !has_return(road))
            table(road.second, road.first) = table(road.first, road.second);
    }
    graph.data = Tsp{std::move(table), {}};
    graph.sense = Sense::min;
    graph.counting = one_way ? "roads are one-way" : "roads are two-way";
    graph.declared = {};
    graph.layout = Layout::stated;  // a listed 0 is a road
}

void close_roads(Reading& tour, std::optional<double> mark) {
    Distances& distances = std::get<Tsp>(tour.data).distance;
    if (distances.coordinates() != nullptr && !mark) return;
    if (distances.size() > max_table_size) {
        throw InputError("--no-road needs a table of distances, which holds up to " +
                         std::to_string(max_table_size) + " cities. Leave it out.");
    }
    Table& distance = distances;
    for (std::size_t i = 0; mark && i < distance.size(); ++i) {
        for (std::size_t j = 0; j < distance.size(); ++j) {
            if (i != j && distance(i, j) == *mark) distance(i, j) = Tsp::no_road;
        }
    }
    const auto legs = static_cast<std::size_t>(std::ranges::count(distance.cells(), Tsp::no_road));
    if (legs == 0 && !mark) return;
    tour.remarks.push_back(counted(distance.is_symmetric() ? legs / 2 : legs, "missing road"));
}

}  // namespace qals::io
