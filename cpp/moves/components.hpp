#pragma once

#include <span>
#include <vector>

#include "model/qubo.hpp"

namespace qals {

/// The connected components, each in breadth-first order.
inline std::vector<Indices> find_components(const Qubo& qubo) {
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

/// Where two solutions differ, each connected region can be taken or left on its own merit.
/// Calls `visit(region, change)` with the variables of each, and what flipping them adds to the
/// energy of `base`. `visit` may flip them. If `mirror` is 1, every bit of `donor` counts flipped.
template <class Visit>
void for_each_region(const Qubo& qubo, const Bits& base, const Bits& donor, std::uint8_t mirror,
                     const Visit& visit) {
    const std::size_t size = qubo.size();
    // Bit 0: the base's bit. Bit 1: the donor's. Bit 2: they differ, and no region holds it yet.
    Bits marks(size);
    for (std::size_t i = 0; i < size; ++i) {
        const int other = donor[i] ^ mirror;
        marks[i] = static_cast<std::uint8_t>(base[i] | other << 1 | (base[i] ^ other) << 2);
    }

    Indices region(size + 1);
    for (Variable first = 0; first < size; ++first) {
        if (marks[first] < 4) continue;
        marks[first] &= 3;
        region[0] = first;
        std::size_t count = 1;
        double change = 0;
        for (std::size_t at = 0; at < count; ++at) {
            prefetch_ahead(qubo, {region.data(), count}, at);
            // A quadratic changes by its slope halfway between the two solutions.
            const Variable i = region[at];
            const Qubo::Row row = qubo.row(i);
            double both_fields = 0;
            for (std::size_t k = 0; k < row.size(); ++k) {
                const Variable j = row.neighbours[k];
                const unsigned mark = marks[j];
                both_fields += row.weights[k] * ((mark & 1) + (mark >> 1 & 1));
                const unsigned joins = row.weights[k] != 0 ? mark >> 2 : 0;
                region[count] = j;
                count += joins;
                marks[j] = static_cast<std::uint8_t>(mark ^ joins << 2);
            }
            change += (1 - 2 * base[i]) * (qubo.linear(i) + both_fields / 2);
        }
        visit(std::span<const Variable>(region.data(), count), change);
    }
}

}  // namespace qals
