#include "engine/qubo/components.hpp"

#include "exact/gray_code.hpp"

namespace qals {

std::vector<Indices> find_components(const Qubo& qubo) {
    std::vector<Indices> components;
    Bits seen(qubo.size());
    std::size_t unseen = qubo.size();
    for (Variable first = 0; unseen != 0; ++first) {
        if (seen[first] != 0) continue;
        Indices& members = components.emplace_back(1, first);
        seen[first] = 1;
        for (std::size_t at = 0; at < members.size() && members.size() < unseen; ++at) {
            prefetch_ahead(qubo, members, at);
            const Qubo::Row row = qubo.row(members[at]);
            for (std::size_t k = 0; k < row.size(); ++k) {
                if (seen[row.neighbours[k]] != 0 || row.weights[k] == 0) continue;
                seen[row.neighbours[k]] = 1;
                members.push_back(row.neighbours[k]);
            }
        }
        unseen -= members.size();
    }
    return components;
}

Bits solve_component(const Qubo& qubo, std::span<const Variable> members) {
    Quadratic component;
    for (Variable i = 0; i < members.size(); ++i) {
        component.linear.push_back(qubo.linear(members[i]));
        for (Variable j = 0; j < i; ++j) {
            component.terms.push_back({j, i, qubo.coupling(members[i], members[j])});
        }
    }
    GrayCode code(component, 1);
    code.finish();
    return code.best();
}

}  // namespace qals
