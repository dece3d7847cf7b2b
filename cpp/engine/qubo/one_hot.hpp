#pragma once

#include <vector>

#include "engine/qubo/landscape.hpp"

namespace qals {

/// Disjoint sets of variables within which a penalty keeps all but one at 0.
using Groups = std::vector<Indices>;

/// The recovered rows that the lanes, the swaps and the tour search have faster moves for.
struct OneHot {
    Groups groups;    ///< empty unless they hold most of the variables
    Groups crossing;  ///< a second family, such as the columns of a permutation matrix
};

/// Whether the model is nothing but disjoint one-hot groups that hold every bit.
bool has_only_groups(const Recovered& recovered);

/// In the variables of the core.
OneHot one_hot_of(const Recovered& recovered, const Presolve& presolve);

}  // namespace qals
