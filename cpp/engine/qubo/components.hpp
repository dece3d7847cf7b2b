#pragma once

#include <span>
#include <vector>

#include "model/qubo.hpp"

namespace qals {

/// For a walk through `queue`: fetches a row that is some way ahead of `at` into the cache.
inline void prefetch_ahead(const Qubo& qubo, std::span<const Variable> queue, std::size_t at) {
    constexpr std::size_t lead = 8;
    if (at + lead >= queue.size()) return;
    const Qubo::Row row = qubo.row(queue[at + lead]);
    __builtin_prefetch(row.neighbours.data());
    __builtin_prefetch(row.weights.data());
    __builtin_prefetch(row.weights.data() + row.size());
}

/// The connected components, each in breadth-first order.
std::vector<Indices> find_components(const Qubo& qubo);

/// The best bits for a whole component, in the order of `members`, by Gray-code enumeration.
Bits solve_component(const Qubo& qubo, std::span<const Variable> members);

}  // namespace qals
