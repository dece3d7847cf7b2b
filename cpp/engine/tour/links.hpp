#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "base/types.hpp"

namespace qals {

/// A node's two neighbours in a tour, in no order.
using LinkPair = std::array<Variable, 2>;
/// A tour with no direction, node by node.
using Links = std::vector<LinkPair>;

inline bool has_link(const LinkPair& pair, Variable node) {
    return pair[0] == node || pair[1] == node;
}
inline Variable other_link(const LinkPair& pair, Variable node) { return pair[0] ^ pair[1] ^ node; }

inline Links links_of(const Permutation& cycle) {
    Links links(cycle.size());
    Variable previous = cycle.back();
    for (const Variable node : cycle) {
        links[previous][1] = node;
        links[node][0] = previous;
        previous = node;
    }
    return links;
}

inline Permutation walk_along(const Links& links) {
    Permutation cycle(links.size());
    cycle[1] = links[0][1];
    for (std::size_t at = 2; at < cycle.size(); ++at) {
        cycle[at] = other_link(links[cycle[at - 1]], cycle[at - 2]);
    }
    return cycle;
}

// A checkpoint's tours are checked before they are used.

inline bool is_cycle_of(const Permutation& cycle, std::size_t size) {
    Bits seen(size);
    return cycle.size() == size && std::ranges::all_of(cycle, [&](Variable node) {
               return node < size && std::exchange(seen[node], 1) == 0;
           });
}

inline bool is_tour(const Links& links, std::size_t size) {
    if (links.size() != size) return false;
    for (Variable node = 0; node < size; ++node) {
        const auto links_back = [&](Variable to) { return to < size && has_link(links[to], node); };
        if (!std::ranges::all_of(links[node], links_back) || links[node][0] == links[node][1])
            return false;
    }
    return is_cycle_of(walk_along(links), size);
}

}  // namespace qals
