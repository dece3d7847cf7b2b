// The factors inside a QUBO: a thin V such that its couplings are V V^T, as factorisation machines
// and factor models give.

#pragma once

#include "model/qubo.hpp"

namespace qals::recover {

struct Factors {
    std::size_t rank = 0;        ///< 0 if the couplings are not close to any such product
    std::vector<double> values;  ///< V, row by row
    bool are_even = true;        ///< none towers over the others, as a penalty would

    [[nodiscard]] std::span<const double> row(std::size_t i) const {
        return std::span(values).subspan(i * rank, rank);
    }
};

/// Most problems that have none are told at a glance.
Factors find_factors(const Qubo& qubo);

}  // namespace qals::recover
