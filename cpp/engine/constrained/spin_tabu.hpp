#pragma once

#include <memory>
#include <optional>

#include "engine/constrained/walks.hpp"

namespace qals::constrained {

/// An objective over bits as a sum of products of spins, each of which a flip only negates.
struct SpinPolynomial {
    std::vector<double> weights;
    Lists<Variable> factors;   ///< of each term
    Lists<Variable> terms_of;  ///< each variable

    /// Empty unless the program has only bits, no hard rows, and terms of higher order whose
    /// expansion is modest and dense enough for a tabu search to pay.
    static std::optional<SpinPolynomial> of(const IndexedProgram& indexed);
};

std::unique_ptr<Worker> make_spin_tabu(Ground& ground, const SpinPolynomial& polynomial);

}  // namespace qals::constrained
