#include "moves/components.hpp"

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

}  // namespace qals
