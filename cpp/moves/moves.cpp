#include "moves/moves.hpp"

#include "moves/differencing.hpp"
#include "moves/flip_moves.hpp"
#include "moves/partition_moves.hpp"
#include "moves/qap_moves.hpp"
#include "moves/row_moves.hpp"
#include "moves/tsp_moves.hpp"

namespace qals {

MoveKinds moves_for(const Problem& problem, const Recovered* recovered) {
    MoveKinds kinds;
    const auto add = [&kinds](auto moves) { kinds.push_back(std::move(moves)); };
    using constrained::RowMoves;
    using std::make_unique;
    if (recovered != nullptr) add(make_unique<RowMoves>(Translation(*recovered)));
    problem.match(
        [&](const Quadratic& input) { add(make_unique<FlipMoves>(input, problem.qubo())); },
        [&](const Partition& partition) { add(make_unique<PartitionMoves>(partition)); },
        [&](const Tsp& tsp) { add(make_unique<TspMoves>(tsp)); },
        [&](const Qap& qap) { add(make_unique<QapMoves>(qap, problem.sense())); },
        [&](const Constrained& model) {
            add(make_unique<RowMoves>(Translation(model, problem.sense())));
        });
    return kinds;
}

Solution first_solution(const Problem& problem) {
    if (const auto* numbers = problem.as<Partition>()) return {.bits = quick_partition(*numbers)};
    return problem.rules().arbitrary_solution();
}

Solution random_start(const Problem& problem, Rng& rng) {
    // On a vast list a time limit may come before the engine is heard, so the start must be good.
    constexpr std::size_t vast = 100'000;
    if (problem.kind() == Kind::npp && problem.size() > vast) return first_solution(problem);
    return problem.rules().random_solution(rng);
}

}  // namespace qals
