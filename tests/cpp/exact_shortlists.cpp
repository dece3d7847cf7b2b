// The exact solvers against brute force: each must offer the true K best, also if it is saved and
// restored after every step.

#include <algorithm>
#include <cstdio>
#include <functional>
#include <set>
#include <tuple>
#include <vector>

#include "exact/exact_solver.hpp"
#include "moves/moves.hpp"

namespace {

using namespace qals;

/// Of the solutions that are the same to a user, the least.
Solution representative(const Problem& problem, Solution solution) {
    Bits& bits = solution.bits;
    const bool mirrors = problem.kind() == Kind::maxcut || problem.kind() == Kind::npp;
    if (mirrors && !bits.empty() && bits[0] == 1) {
        for (auto& bit : bits) bit ^= 1U;
    }

    if (const auto* tsp = problem.as<Tsp>()) {
        Permutation& order = solution.order;
        const TourEnds& ends = tsp->ends;
        if (!ends.open) std::rotate(order.begin(), std::ranges::min_element(order), order.end());
        if (tsp->distance.is_symmetric() && !(ends.open && (ends.start || ends.end))) {
            Permutation reversed = order;
            std::reverse(reversed.begin() + (ends.open ? 0 : 1), reversed.end());
            order = std::min(order, reversed);
        }
    }
    return solution;
}

class Collector {
public:
    Collector(const Problem& problem, std::size_t wanted) : problem_(problem), wanted_(wanted) {}

    [[nodiscard]] std::optional<Value> cutoff() const {
        if (costs_.size() < wanted_) return std::nullopt;
        return signed_value(*costs_.rbegin());
    }
    void offer(const Solution& solution) {
        const Score score = problem_.judge(solution);
        const Solution one = representative(problem_, solution);
        if (!score.feasible() || !seen_.emplace(one.bits, one.order, one.values).second) return;
        costs_.insert(signed_value(score.objective));
        if (costs_.size() > wanted_) costs_.erase(std::prev(costs_.end()));
    }
    [[nodiscard]] const std::multiset<Value>& costs() const { return costs_; }

private:
    [[nodiscard]] Value signed_value(const Value& value) const {
        return problem_.sense() == Sense::min ? value : -value;
    }

    const Problem& problem_;
    std::size_t wanted_;
    std::set<std::tuple<Bits, Permutation, Values>> seen_;
    std::multiset<Value> costs_;
};

void offer_everything(const Problem& problem, Collector& list) {
    Solution solution = problem.rules().arbitrary_solution();
    if (problem.is_permutation()) {
        std::ranges::sort(solution.order);
        do {
            list.offer(solution);
        } while (std::next_permutation(solution.order.begin(), solution.order.end()));
        return;
    }
    const auto* model = problem.as<Constrained>();
    Bits bits(model != nullptr ? model->bit_count() : problem.size());
    for (std::size_t state = 0; state >> bits.size() == 0; ++state) {
        for (std::size_t k = 0; k < bits.size(); ++k) bits[k] = state >> k & 1U;
        list.offer(model != nullptr ? Solution{.values = model->values_of(bits)}
                                    : Solution{.bits = bits});
    }
}

bool finds_the_best(const Problem& problem, std::size_t wanted) {
    Collector expected(problem, wanted);
    offer_everything(problem, expected);
    Collector found(problem, wanted);
    Collector first(problem, 1);
    Solution last;
    std::size_t proven = 0;
    const StopFlag never;
    const Listener listener{.solution =
                                [&](const Solution& solution) {
                                    found.offer(last = solution);
                                    return false;
                                },
                            .nothing_better = [&](Proof, std::size_t ranks) { proven = ranks; },
                            .cutoff = [&] { return found.cutoff(); },
                            .stop = never};
    std::unique_ptr<Worker> solver = make_exact(problem, wanted);
    solver->advance(0, listener);
    while (solver->state() != Worker::State::finished) {
        solver->advance(ExactSolver::step_work, listener);
        Archive saved;
        solver->transfer(saved);
        solver = make_exact(problem, wanted);
        Archive restored(saved.bytes());
        solver->transfer(restored);
    }
    solver->advance(0, listener);
    first.offer(last);
    return proven == wanted && found.costs() == expected.costs() &&
           (expected.costs().empty() || first.costs().count(*expected.costs().begin()) == 1);
}

using Draw = std::function<double()>;

Table table(std::size_t n, bool symmetric, const Draw& draw) {
    Table cells(n);
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = 0; j < n; ++j) cells(i, j) = symmetric && j < i ? cells(j, i) : draw();
    }
    return cells;
}

Quadratic quadratic(Rng& rng, std::size_t n, const Draw& draw) {
    Quadratic model;
    model.form = static_cast<Quadratic::Form>(below(rng, 3U));
    for (Variable i = 0; i < n; ++i) {
        model.linear.push_back(model.form == Quadratic::Form::cut ? 0 : draw());
        for (Variable j = 0; j < i; ++j) {
            if (below(rng, 2U) == 0) model.terms.push_back({i, j, draw()});
        }
    }
    return model;
}

Tsp tour(Rng& rng, std::size_t n, const Draw& draw) {
    const bool gaps = below(rng, 3U) == 0;
    Table distance = table(n, below(rng, 2U) == 0,
                           [&] { return gaps && below(rng, 3U) == 0 ? Tsp::no_road : draw(); });
    for (std::size_t i = 0; i < n; ++i) distance(i, i) = 0;
    Tsp tsp;
    tsp.distance = distance;
    tsp.ends.open = below(rng, 3U) > 0;
    const Permutation cities = random_permutation(rng, n);
    if (below(rng, 2U) == 0) tsp.ends.start = cities.front();
    if (below(rng, 2U) == 0 && tsp.ends.open && n > 1) tsp.ends.end = cities.back();
    return tsp;
}

Constrained constrained(Rng& rng, std::size_t n, const Draw& draw) {
    Constrained model;
    for (Variable i = 0; i < n; ++i) {
        model.domains.push_back(i % 3 == 1 ? Domain{-2, 2} : Domain{});
        model.objective.add(Indices{i}, draw());
        if (i > 0) model.objective.add(Indices{below(rng, i), i}, draw());
    }
    for (unsigned rows = below(rng, 3U); rows > 0; --rows) {
        Constraint row;
        row.begin = model.sides.size();
        for (Variable i = 0; i < n; ++i) model.sides.add(Indices{i}, 1.0 + below(rng, 3U));
        row.end = model.sides.size();
        row.upper = below(rng, 9U) - 2.0;
        if (below(rng, 3U) == 0) row.lower = row.upper;
        if (below(rng, 3U) == 0) row.weight = 2;
        model.rows.push_back(row);
    }
    return model;
}

Problem random_problem(Rng& rng, unsigned kind, std::size_t size) {
    const std::vector<Draw> draws{
        [&] { return below(rng, 2U) * 1.0; }, [&] { return below(rng, 99U) - 49.0; },
        [&] { return 0.1 * below(rng, 9U); },
        [&] { return below(rng, 9U) * (below(rng, 9U) == 0 ? 1e17 : 1); }};
    const Draw& draw = draws[below(rng, draws.size())];
    const Sense sense = below(rng, 2U) == 0 ? Sense::min : Sense::max;
    if (kind == 0) return Problem(quadratic(rng, 2 * size - below(rng, 3U), draw), sense);
    if (kind == 1) return Problem(tour(rng, size + below(rng, 2U), draw));
    if (kind == 2) return Problem(constrained(rng, size, draw), sense);
    if (kind == 3) return Problem(Qap{table(size, false, draw), table(size, false, draw)}, sense);
    Partition partition;
    const std::uint64_t range = below(rng, 2U) == 0 ? 4 : std::uint64_t{1} << 57;
    for (std::size_t left = 2 * size - below(rng, 2U); left > 0; --left) {
        partition.numbers.push_back(static_cast<std::int64_t>(below(rng, range)));
    }
    return Problem(partition);
}

bool moves_lose_what_they_say(const Problem& problem, Rng& rng) {
    const std::unique_ptr<Moves> moves = std::move(moves_for(problem, nullptr).back());
    const Solution centre = problem.rules().random_solution(rng);
    MoveList list(1e300, 1000);
    moves->list(centre, rng, list);
    std::set<Permutation> reached;
    for (const Move& move : list.sorted()) {
        Solution moved = centre;
        moves->apply(move, moved);
        reached.insert(moved.order);
        const double rise = problem.score(moved).minus(problem.score(centre));
        if (moves->is_exact() && move.loss != (problem.sense() == Sense::min ? rise : -rise))
            return false;
    }
    const std::size_t n = problem.size();
    return reached.size() == n * (n - 1) / 2 + n * (n - 1) * (n - 2) / 3;
}

}  // namespace

int main() {
    int failures = 0;
    for (unsigned seed = 0; seed < 1500; ++seed) {
        Rng rng(seed);
        const bool large = seed < 20;  // these take several steps
        const Problem problem = random_problem(rng, seed % 5, large ? 7 : 1 + below(rng, 5U));
        const std::size_t wanted = large ? 3000 : 2 + below(rng, seed % 2 == 0 ? 6U : 100U);
        const bool right = finds_the_best(problem, wanted) &&
                           (problem.kind() != Kind::qap || moves_lose_what_they_say(problem, rng));
        if (right) continue;
        ++failures;
        std::printf("seed %u: %s\n", seed, problem.rules().description().c_str());
    }
    return failures == 0 ? 0 : 1;
}
