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

    /// Choosing a flip reads every variable, and must not dwarf making it.
    [[nodiscard]] static bool suits_tabu(std::size_t variables, std::size_t all_factors) {
        return variables <= 1000 + 30 * (all_factors / variables);
    }
    /// An elimination takes cubic time, and says little where there are far more terms than spins.
    [[nodiscard]] static bool suits_elimination(std::size_t variables, std::size_t terms) {
        return variables <= 20'000 && 2 * terms <= 3 * variables;
    }

    /// Empty unless the program has only bits and no hard rows, and its expansion is modest and may
    /// suit one of the two.
    static std::optional<SpinPolynomial> of(const IndexedProgram& indexed);
};

std::unique_ptr<Worker> make_spin_tabu(Commons& commons, const SpinPolynomial& polynomial);

std::unique_ptr<Worker> make_parity_elimination(Commons& commons, const SpinPolynomial& polynomial);

}  // namespace qals::constrained
