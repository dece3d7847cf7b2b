// For each kind of problem, the workers that bound its objective or prove an answer.

#include "engine/engine.hpp"
#include "engine/portfolio.hpp"
#include "exact/exact_solver.hpp"

namespace qals {

MakeWorker make_provers(const Problem& problem, bool /*insist*/) {
    using Members = std::vector<Member>;
    Members members = problem.match(
        [&](const Quadratic&) {
            // A QUBO or a cut.
            return Members{};
        },
        [&](const Partition&) {
            // Its rules bound it by parity, and its search is complete.
            return Members{};
        },
        [&](const Tsp&) {
            // A tour.
            return Members{};
        },
        [&](const Qap&) {
            // An assignment.
            return Members{};
        },
        [&](const Constrained&) {
            // A model with rows.
            return Members{};
        });
    return portfolio_of(std::move(members), Portfolio::Shares::fixed);
}

}  // namespace qals
