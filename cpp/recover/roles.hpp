#pragma once

#include "recover/findings.hpp"

namespace qals::recover {

/// Bits that count one number together: each weighs at most one more than all the lighter ones.
struct Ladder {
    Links bits;        ///< lightest first
    double price = 0;  ///< the cost of the number, and of its square
    double square = 0;
};

/// Each row's slack: bits that are in nothing else, and whose cost depends only on their sum.
std::vector<Ladder> find_slacks(const Findings& found);

/// The integers among the twins. `is_taken` marks other roles.
std::vector<Ladder> find_integers(const Findings& found, const Bits& is_taken);

/// Sets the bits of a ladder so that their weighted sum is as near to `sum` as it can be.
void write_number(const Links& ladder, double sum, Bits& bits);

}  // namespace qals::recover
