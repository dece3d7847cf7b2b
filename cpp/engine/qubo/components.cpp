#include "engine/qubo/components.hpp"

#include <bit>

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
    const std::size_t size = members.size();
    std::vector<double> couplings(size * size);
    std::vector<double> fields(size);
    for (std::size_t i = 0; i < size; ++i) {
        fields[i] = qubo.linear(members[i]);
        for (std::size_t j = 0; j < size; ++j) {
            couplings[i * size + j] = qubo.coupling(members[i], members[j]);
        }
    }

    std::uint64_t state = 0;
    std::uint64_t best = 0;
    double energy = 0;
    double lowest = 0;
    for (std::uint64_t step = 1; step >> size == 0; ++step) {
        const auto i = static_cast<std::size_t>(std::countr_zero(step));
        state ^= std::uint64_t{1} << i;
        const double direction = (state >> i & 1) != 0 ? 1 : -1;
        // When a Gray code flips bit i, the bit below is 1 and all lower ones are 0. So a field
        // needs to hold only the higher bits, and a step takes constant time on average.
        energy += direction * (fields[i] + (i > 0 ? couplings[i * size + i - 1] : 0));
        for (std::size_t j = 0; j < i; ++j) fields[j] += direction * couplings[i * size + j];
        if (energy < lowest) {
            lowest = energy;
            best = state;
        }
    }
    Bits bits(size);
    for (std::size_t i = 0; i < size; ++i) bits[i] = static_cast<std::uint8_t>(best >> i & 1);
    return bits;
}

}  // namespace qals
