#include "engine/engine.hpp"

#include "engine/portfolio.hpp"
#include "engine/qubo/structure.hpp"
#include "engine/tour/tour_map.hpp"
#include "exact/exact_solver.hpp"

namespace qals {
namespace {

/// Single flips can hardly move among firm penalties, so the model then gets most of the time.
/// Weak ones may hide a lower minimum, and among one-hot groups the plain walks move by vectors.
double share_of(const Recovered& recovered) {
    return recovered.is_firm() && !has_only_groups(recovered) ? 6 : 0.5;
}

MakeWorker qubo_workers(const Qubo& qubo, const Recovered* recovered) {
    if (recovered == nullptr) return qubo_walks(qubo, nullptr);
    return portfolio_of(
        {{"", 1, qubo_walks(qubo, recovered)},
         {"on the recovered model", share_of(*recovered), row_walks(Translation(*recovered))}},
        Portfolio::Shares::earned);
}

MakeWorker model_workers(const Constrained& model, Sense sense) {
    std::vector<Member> members{{"", 1, row_walks({model, sense})}};
    if (choice_bits(model) <= most_choice_bits) {
        // Most small models are settled at once, and the others would take minutes.
        constexpr Work patience = 100 * millisecond;
        const auto proof = [=, &model](Seat) {
            return make_depth_first(model, sense, 1, patience);
        };
        members.push_back(
            {.name = "depth-first search", .share = 0.25, .make = proof, .is_once = true});
    }
    return portfolio_of(members, Portfolio::Shares::fixed);
}

}  // namespace

Engine make_engine(const Problem& problem, const Recovered* recovered, unsigned threads) {
    return problem.match(
        [&](const Quadratic&) { return Engine{qubo_workers(problem.qubo(), recovered)}; },
        [](const Partition& partition) { return Engine{partition_search(partition)}; },
        [&](const Tsp& tsp) {
            return TourMap::suits(tsp) ? Engine{tour_workers(tsp, threads), true}
                                       : Engine{iterated_descent(tsp)};
        },
        [&](const Qap& qap) { return Engine{memetic_search(qap, problem.sense())}; },
        [&](const Constrained& model) { return Engine{model_workers(model, problem.sense())}; });
}

}  // namespace qals
