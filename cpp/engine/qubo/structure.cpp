// Finds the one-hot groups among a QUBO's recovered rows, the permutation matrix that two families
// of them form, and the tour inside such a matrix. Moves that keep these never climb a penalty.

#include "engine/qubo/structure.hpp"

#include <algorithm>
#include <utility>

namespace qals {
namespace {

/// The QUBO's bits in `row`, if it allows at most one of three or more. Otherwise none.
Indices group_in(const Recovered& recovered, const Constraint& row) {
    if (row.upper != 1 || row.end - row.begin < 3) return {};
    Indices group;
    for (std::size_t k = row.begin; k < row.end; ++k) {
        const auto [factors, weight] = recovered.model().sides[k];
        const auto& bits = recovered.variables()[factors[0]].bits;
        if (weight != 1 || factors.size() != 1 || bits.size() != 1) return {};
        group.push_back(bits[0].index);
    }
    return group;
}

/// Moves disjoint groups out of `groups`, the first that fit. Returns none if they are too few.
Groups take_family(Groups& groups, std::size_t size) {
    Groups family;
    Bits taken(size);
    std::size_t covered = 0;
    for (Indices& group : groups) {
        const auto is_taken = [&taken](Variable i) { return taken[i] != 0; };
        if (group.size() < 2 || std::ranges::any_of(group, is_taken)) continue;
        for (const Variable i : group) taken[i] = 1;
        covered += group.size();
        family.push_back(std::exchange(group, {}));
    }
    return 2 * covered >= size ? family : Groups{};
}

constexpr Variable ungrouped = Assignment::vacant;

Indices group_of_each(std::size_t size, const Groups& groups) {
    Indices group_of(size, ungrouped);
    for (Variable g = 0; g < groups.size(); ++g) {
        for (const Variable i : groups[g]) {
            if (i != Assignment::vacant) group_of[i] = g;
        }
    }
    return group_of;
}

template <class IsPenalty>
Qubo without_penalties(const Qubo& qubo, const IsPenalty& is_penalty) {
    Quadratic rest;
    for (Variable i = 0; i < qubo.size(); ++i) {
        rest.linear.push_back(qubo.linear(i));
        const Qubo::Row row = qubo.row(i);
        for (std::size_t k = 0; k < row.size() && row.neighbours[k] < i; ++k) {
            const Variable j = row.neighbours[k];
            if (row.weights[k] != 0 && !is_penalty(i, j))
                rest.terms.push_back({j, i, row.weights[k]});
        }
    }
    return Qubo(rest);
}

/// What the second-best choice of each group costs, near a local minimum of such choices.
std::vector<double> runner_up_costs(const Qubo& objective, const Groups& groups, Bits bits) {
    std::vector<double> costs;
    std::vector<std::pair<double, Variable>> choices;
    for (int sweep = 0; sweep < 4; ++sweep) {
        costs.clear();
        for (const Indices& group : groups) {
            choices = {{0, ungrouped}};
            for (const Variable i : group) choices.emplace_back(objective.field(bits, i), i);
            std::ranges::sort(choices);
            for (const Variable i : group) bits[i] = i == choices[0].second ? 1 : 0;
            costs.push_back(choices[1].first - choices[0].first);
            if (choices.size() > 3) costs.push_back(choices[2].first - choices[0].first);
        }
    }
    return costs;
}

/// For each line, the others that it is coupled to. Empty if one has more than two.
Groups chain_links(const Qubo& objective, const Groups& lines) {
    const Indices line_of = group_of_each(objective.size(), lines);
    Groups links(lines.size());
    for (Variable i = 0; i < objective.size(); ++i) {
        if (line_of[i] == ungrouped) continue;
        Indices& linked = links[line_of[i]];
        for_each_coupling(objective, i, [&](Variable j, double /*weight*/) {
            if (line_of[j] != ungrouped && std::ranges::count(linked, line_of[j]) == 0)
                linked.push_back(line_of[j]);
        });
        if (linked.size() > 2) return {};
    }
    return links;
}

/// With the matrix's rows, or its columns, as the steps.
std::optional<HiddenTour> tour_along(const Assignment& matrix, bool columns) {
    const std::size_t n = matrix.size;
    Groups lines(n, Indices(n));
    for (std::size_t a = 0; a < n; ++a) {
        for (std::size_t b = 0; b < n; ++b)
            lines[a][b] = columns ? matrix.cell(b, a) : matrix.cell(a, b);
    }
    const Groups links = chain_links(matrix.objective, lines);
    if (links.size() < 4) return {};
    const auto first = std::ranges::min_element(links, {}, [](const auto& l) { return l.size(); });
    const bool is_path = first->size() < 2;

    HiddenTour tour;
    Bits visited(lines.size());
    for (auto at = static_cast<Variable>(first - links.begin()); visited[at] == 0;) {
        visited[at] = 1;
        tour.steps.push_back(lines[at]);
        const auto next = std::ranges::find(links[at], 0, [&](Variable a) { return visited[a]; });
        if (next != links[at].end()) at = *next;
    }
    if (tour.steps.size() != n) return {};

    tour.tsp.distance = Table(is_path ? n + 1 : n);
    const Indices& middle = tour.steps[n / 2];
    for (std::size_t p = 0; p < n; ++p) {
        for (std::size_t q = 0; q < n; ++q) {
            tour.tsp.distance(p, q) = matrix.coupling(middle[p], tour.steps[n / 2 + 1][q]);
        }
        if (!is_path) continue;
        tour.tsp.distance(n, p) = matrix.linear(tour.steps.front()[p]) - matrix.linear(middle[p]);
        tour.tsp.distance(p, n) = matrix.linear(tour.steps.back()[p]) - matrix.linear(middle[p]);
    }
    return tour;
}

}  // namespace

bool has_only_groups(const Recovered& recovered) {
    std::vector<std::size_t> uses(recovered.bit_count());
    for (const Constraint& row : recovered.model().rows) {
        const Indices group = group_in(recovered, row);
        if (group.empty() || row.lower != 1) return false;
        for (const Variable i : group) ++uses[i];
    }
    return std::ranges::all_of(uses, [](std::size_t count) { return count == 1; });
}

OneHot one_hot_of(const Recovered& recovered, const Presolve& presolve) {
    // Those walks would have to move the slack and product bits by single flips.
    if (10 * recovered.model().size() < 9 * recovered.bit_count()) return {};

    // The groups lose the bits that presolve removed.
    Indices in_core(recovered.bit_count(), Assignment::vacant);
    for (Variable k = 0; k < presolve.names().size(); ++k) in_core[presolve.names()[k]] = k;
    Groups groups;
    for (const Constraint& row : recovered.model().rows) {
        Indices group = group_in(recovered, row);
        for (Variable& i : group) i = in_core[i];
        std::erase(group, Assignment::vacant);
        if (!group.empty()) groups.push_back(std::move(group));
    }
    std::ranges::stable_sort(groups, std::greater{}, [](const Indices& one) { return one.size(); });
    OneHot found;
    found.groups = take_family(groups, presolve.core().size());
    if (!found.groups.empty()) found.crossing = take_family(groups, presolve.core().size());
    return found;
}

std::optional<Assignment> find_assignment(const Qubo& qubo, const OneHot& one_hot) {
    Assignment found;
    found.size = std::max(one_hot.groups.size(), one_hot.crossing.size());
    if (one_hot.crossing.empty() || found.size * found.size > 4 * qubo.size()) return {};

    Indices row_of = group_of_each(qubo.size(), one_hot.groups);
    const Indices column_of = group_of_each(qubo.size(), one_hot.crossing);
    found.cells.assign(found.size * found.size, Assignment::vacant);
    for (Variable i = 0; i < qubo.size(); ++i) {
        if (row_of[i] != ungrouped && column_of[i] != ungrouped &&
            found.cell(row_of[i], column_of[i]) == Assignment::vacant) {
            found.cells[row_of[i] * found.size + column_of[i]] = i;
        } else {
            found.others.push_back(i);
            row_of[i] = ungrouped;
        }
    }
    if (2 * found.others.size() > qubo.size()) return {};
    found.objective = without_penalties(qubo, [&](Variable i, Variable j) {
        return row_of[i] != ungrouped && row_of[j] != ungrouped &&
               (row_of[i] == row_of[j] || column_of[i] == column_of[j]);
    });
    return found;
}

std::optional<HiddenTour> find_tour(const Assignment& assignment) {
    std::optional<HiddenTour> tour = tour_along(assignment, false);
    return tour ? tour : tour_along(assignment, true);
}

LaneRows pack_groups(const Landscape& landscape, Groups groups) {
    Indices group_of = group_of_each(landscape.size(), groups);
    for (Variable i = 0; i < landscape.size(); ++i) {
        if (group_of[i] != ungrouped) continue;
        group_of[i] = static_cast<Variable>(groups.size());
        groups.push_back({i});
    }
    const Qubo objective = without_penalties(
        landscape.qubo(), [&](Variable i, Variable j) { return group_of[i] == group_of[j]; });
    const auto costs = runner_up_costs(objective, groups, landscape.first_minimum().bits);
    return {objective, groups, estimate_temperatures(costs, 0)};
}

}  // namespace qals
