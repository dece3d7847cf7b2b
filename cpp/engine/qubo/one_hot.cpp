#include "engine/qubo/one_hot.hpp"

#include <algorithm>
#include <utility>

#include "recover/recovered.hpp"

namespace qals {
namespace {

/// The rows that allow at most one of three or more bits, less the bits that presolve removed.
Groups all_groups(const Recovered& recovered, const Presolve& presolve) {
    constexpr Variable removed = ~Variable{0};
    Indices in_core(recovered.bit_count(), removed);
    for (Variable k = 0; k < presolve.names().size(); ++k) in_core[presolve.names()[k]] = k;
    const Constrained& model = recovered.model();
    Groups groups;
    for (const Constraint& row : model.rows) {
        if (row.upper != 1 || row.end - row.begin < 3) continue;
        Indices group;
        bool is_one_hot = true;
        for (std::size_t k = row.begin; k < row.end; ++k) {
            const auto [factors, weight] = model.sides[k];
            const recover::Links& bits = recovered.variables()[factors[0]].bits;
            is_one_hot = is_one_hot && weight == 1 && factors.size() == 1 && bits.size() == 1;
            if (in_core[bits[0].index] != removed) group.push_back(in_core[bits[0].index]);
        }
        if (is_one_hot) groups.push_back(std::move(group));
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
