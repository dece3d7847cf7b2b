#pragma once

#include "model/kinds/bit_model.hpp"

namespace qals {

/// A row in whole numbers of some unit, which is what slack bits can count.
struct WholeRow {
    WholeRow(const Constrained& model, const Constraint& row, BitSum side);

    BitSum sum;  ///< without a constant
    /// Finite, and no wider than the sum can reach. `lower` <= `upper`.
    double lower = 0;
    double upper = 0;
    double unit = 1;
    bool rounded = false;  ///< no unit of a sensible size fits all its numbers

    [[nodiscard]] bool can_break() const {
        return sum.range().least < lower || sum.range().most > upper;
    }
};

}  // namespace qals
