#pragma once

#include <vector>

#include "engine/qubo/landscape.hpp"

namespace qals {

/// Disjoint sets of variables within which a penalty keeps all but one at 0.
using Groups = std::vector<Indices>;

/// What the penalties of a QUBO seem to ask for. It only suggests moves, so a wrong guess costs
/// time and never correctness.
struct OneHot {
    Groups groups;    ///< empty unless they hold most of the variables
    Groups crossing;  ///< a second family, such as the columns of a permutation matrix
};

OneHot find_one_hot(const Landscape& landscape);

}  // namespace qals
