// Presolve and enumeration settle a tie the same way each time, so all seeds would give one answer.
// The answer therefore takes a short random walk among the neighbours that tie with it.

#include <cmath>

#include "engine/engine.hpp"
#include "exact/exact_solver.hpp"
#include "moves/moves.hpp"
#include "search/run.hpp"

namespace qals {
namespace {

constexpr double most_enumerated_bits = 20;  // a million solutions take milliseconds

/// Adds the best solutions of a tiny problem to `k_best`.
void enumerate(const Problem& problem, KBest& k_best) {
    constexpr int most_steps = 8;
    const StopFlag never;
    const auto keep = [&](const Solution& solution) {
        const Score score = problem.judge(solution);
        return score.feasible() && k_best.add(solution, score.objective) == KBest::Place::listed;
    };
    const Listener listener{
        .solution = keep, .cutoff = [&] { return k_best.cutoff(); }, .stop = never};
    const std::unique_ptr<Worker> solver = make_exact(problem, k_best.wanted());
    for (int steps = 0; steps < most_steps && solver->state() != Worker::State::finished; ++steps) {
        solver->advance(ExactSolver::step_work, listener);
    }
}

/// Ties can lie far apart, where no walk would find them.
Solution enumerated_tie(const Problem& problem, const Best& best, Rng& rng) {
    constexpr std::size_t most_ties = 32;
    KBest k_best(problem, most_ties);
    k_best.add(best.solution, best.score.objective);
    enumerate(problem, k_best);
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

void meet_ties(const Run& run, const Best& best, KBest& seen) {
    constexpr Work allowance = 10 * millisecond;
    const Problem& problem = run.problem;
    if (space_bits(problem) <= most_enumerated_bits) return enumerate(problem, seen);
    // Each fresh engine runs until it too has an optimum, which is then any of them.
    const Work setup = 10 * microsecond + 4 * problem.rules().scoring_work();
    if (10 * setup > allowance) return;
    const Engine engine = make_engine(problem, run.recovered, 1);
    const StopFlag never;
    std::unique_ptr<Worker> worker;
    bool is_done = true;
    const auto keep = [&](const Solution& solution) {
        const Score score = problem.judge(solution);
        if (score.feasible() && !problem.better(score, best.score))
            seen.add(solution, score.objective);
        is_done = is_done || !problem.better(best.score, score);
        return true;
    };
    for (Work work = 0; work < allowance; work += setup) {
        if (std::exchange(is_done, false))
            worker = engine.make({derive_seed(~run.settings.seed, work), 1});
        work += worker->advance(setup, {.solution = keep, .stop = never}).work;
    }
}

Solution random_tie(const Run& run, const Best& best, bool proven, bool hurried) {
    constexpr Work allowance = 2 * millisecond;
    const Problem& problem = run.problem;
    // Here even one step exceeds the allowance, though it costs less than reading the problem did.
    const bool large =
        problem.rules().scoring_work() > allowance / 4 || problem.rules().choices() > 100'000;
    if (large && (hurried || problem.is_permutation())) return best.solution;
    Rng rng(derive_seed(run.settings.seed, 0x74696573));  // a stream of its own: "ties" in ASCII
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
