#include "engine/qubo/structure.hpp"

#include <algorithm>
#include <utility>

namespace qals {
namespace {

constexpr Variable ungrouped = std::numeric_limits<Variable>::max();

Indices group_of_each(std::size_t size, const Groups& groups) {
    Indices group_of(size, ungrouped);
    for (Variable g = 0; g < groups.size(); ++g) {
        for (const Variable i : groups[g]) group_of[i] = g;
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

}  // namespace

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
