#include "engine/qubo/one_hot.hpp"

#include <algorithm>
#include <utility>

#include "recover/recovered.hpp"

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

/// In the variables of the core, less the bits that presolve removed.
Groups all_groups(const Recovered& recovered, const Presolve& presolve) {
    constexpr Variable removed = ~Variable{0};
    Indices in_core(recovered.bit_count(), removed);
    for (Variable k = 0; k < presolve.names().size(); ++k) in_core[presolve.names()[k]] = k;
    Groups groups;
    for (const Constraint& row : recovered.model().rows) {
        Indices group = group_in(recovered, row);
        for (Variable& i : group) i = in_core[i];
        std::erase(group, removed);
        if (!group.empty()) groups.push_back(std::move(group));
    }
    return groups;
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
    Groups groups = all_groups(recovered, presolve);
    std::ranges::stable_sort(groups, std::greater{}, [](const Indices& one) { return one.size(); });
    OneHot found;
    found.groups = take_family(groups, presolve.core().size());
    if (!found.groups.empty()) found.crossing = take_family(groups, presolve.core().size());
    return found;
}

}  // namespace qals
