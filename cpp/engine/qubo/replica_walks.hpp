#pragma once

#include <memory>

#include "engine/qubo/attempt.hpp"

// Searches of a dense landscape, which must have full rows, with one replica.
namespace qals {

std::unique_ptr<Attempt> make_replica_anneal(const Landscape& landscape, Start start);

/// One-flip tabu search, from a cross of two elite solutions.
std::unique_ptr<Attempt> make_tabu_search(const Landscape& landscape);

/// Simulated bifurcation (Goto et al., 2021), with positions rounded to three levels.
std::unique_ptr<Attempt> make_bifurcation(const Landscape& landscape);

/// The walk `Kind<T>` for the landscape's type of cell.
template <template <class> class Kind, class... Arguments>
std::unique_ptr<Attempt> make_on_full_rows(const Landscape& landscape, Arguments... arguments) {
    return std::visit(
        [&]<class T>(const FullRows<T>& rows) -> std::unique_ptr<Attempt> {
            return std::make_unique<Kind<T>>(landscape, rows, arguments...);
        },
        *landscape.full_rows());
}

}  // namespace qals
