#include "moves/moves.hpp"

namespace qals {

MoveKinds moves_for(const Problem& problem, const Recovered* recovered) {
    MoveKinds kinds;
    if (recovered != nullptr) kinds.push_back(make_row_moves(Translation(*recovered)));
    kinds.push_back(problem.match(
        [&](const Quadratic& input) { return make_flip_moves(input, problem.qubo()); },
        [](const Partition& partition) { return make_partition_moves(partition); },
        [](const Tsp& tsp) { return make_tsp_moves(tsp); },
        [&](const Qap& qap) { return make_qap_moves(qap, problem.sense()); },
        [&](const Constrained& model) { return make_row_moves({model, problem.sense()}); }));
    return kinds;
}

}  // namespace qals
