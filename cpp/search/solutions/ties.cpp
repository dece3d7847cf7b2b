// Presolve and enumeration settle a tie the same way each time, so all seeds would give one answer.
// The answer therefore takes a short random walk among the neighbours that tie with it.

#include <cmath>

#include "exact/exact_solver.hpp"
#include "moves/moves.hpp"
#include "search/run.hpp"

namespace qals {
namespace {

/// Ties can lie far apart, where no walk would find them.
Solution enumerated_tie(const Problem& problem, const Best& best, Rng& rng) {
    constexpr std::size_t most_ties = 32;
    constexpr int most_steps = 8;
    KBest k_best(problem, most_ties);
    const StopFlag never;
    const auto keep = [&](const Solution& solution) {
        const Score score = problem.judge(solution);
        return score.feasible() && k_best.add(solution, score.objective) == KBest::Place::listed;
    };
    keep(best.solution);
    const Listener listener{
        .solution = keep, .cutoff = [&] { return k_best.cutoff(); }, .stop = never};
    const std::unique_ptr<Worker> solver = make_exact(problem, most_ties);
    for (int steps = 0; steps < most_steps && solver->state() != Worker::State::finished; ++steps) {
        solver->advance(ExactSolver::step_work, listener);
    }
    std::vector<Listed> ties = k_best.list({}, most_ties);
    std::erase_if(ties, [&](const Listed& one) { return one.objective != best.score.objective; });
    return ties.size() < 2 ? best.solution : ties[below(rng, ties.size())].solution();
}

/// Moves `solution` to a neighbour that ties, or by an equal chance leaves it. Returns how many
/// such neighbours there seem to be.
std::size_t step_among_ties(const Problem& problem, Moves& kind, const Value& objective,
                            Solution& solution, Rng& rng, Work& work) {
    const double rounding = kind.is_exact() ? 0.5 : 1e-12 * (1 + std::abs(objective.to_double()));
    constexpr std::size_t most_moves = 4096;  // enough for a fair draw, and quick to sort
    MoveList list(rounding, most_moves);
    work += kind.list(solution, rng, list);
    std::vector<Move> ties = list.sorted();
    std::erase_if(ties, [rounding](const Move& move) { return move.loss <= -rounding; });
    // Staying costs as much as moving. Otherwise the allowance would fix the number of moves, and
    // with it which of two ties the walk ends on.
    work += 100 * ties.size() + 2 * problem.rules().scoring_work();
    const std::size_t choice = below(rng, ties.size() + 1);
    if (choice == ties.size()) return ties.size();
    Solution moved = solution;
    kind.apply(ties[choice], moved);
    moved = problem.rules().tidy(std::move(moved));
    const Score score = problem.judge(moved);
    if (score.feasible() && score.objective == objective) solution = std::move(moved);
    return ties.size();
}

}  // namespace

Solution random_tie(const Run& run, const Best& best, bool proven, bool hurried) {
    constexpr Work allowance = 2 * millisecond;
    const Problem& problem = run.problem;
    // Here even one step exceeds the allowance, though it costs less than reading the problem did.
    const bool large =
        problem.rules().scoring_work() > allowance / 4 || problem.rules().choices() > 100'000;
    if (large && (hurried || problem.is_permutation())) return best.solution;
    Rng rng(derive_seed(run.settings.seed, 0x74696573));  // a stream of its own: "ties" in ASCII
    constexpr double most_enumerated_bits = 20;           // a million solutions take milliseconds
    const bool tiny = proven && space_bits(problem) <= most_enumerated_bits;
    Solution solution = tiny ? enumerated_tie(problem, best, rng) : best.solution;
    for (const std::unique_ptr<Moves>& kind : moves_for(problem, run.recovered)) {
        Work work = 0;
        for (std::size_t steps = 0, ties = 1; steps < 8 * ties && work < allowance; ++steps) {
            ties = step_among_ties(problem, *kind, best.score.objective, solution, rng, work);
        }
    }
    return solution;
}

}  // namespace qals
