#pragma once

#include "rows/indexed_program.hpp"

namespace qals::constrained {

/// A solution of a linear program's relaxation, exact or rough.
struct Relaxation {
    Values values;
    std::vector<double> reduced_costs;
    std::vector<double> prices;  ///< of the rows, kept only for `refine`

    /// One step of the primal-dual hybrid gradient method, for a program that is too large for the
    /// simplex method. Some hundreds give a fair picture.
    void refine(const IndexedProgram& indexed);

    void transfer(Archive& archive) { archive(values, reduced_costs, prices); }
};

}  // namespace qals::constrained
