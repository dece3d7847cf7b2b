// No bound passes the optimum that brute force finds, at any scale, though the workers see no
// answer. They are also paused and resumed from their saved state, and must not notice.

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "exact/exact_solver.hpp"
#include "exact/spanning_trees.hpp"
#include "model/kd_tree.hpp"

namespace {

using namespace qals;

void expect(bool holds, const char* what, int seed) {
    if (holds) return;
    std::printf("%s, seed %d\n", what, seed);
    std::exit(1);
}

/// Whole, signed, decimal, vast, tiny, all nearly equal, or each at a scale of its own.
double draw(Rng& rng, int style) {
    const auto whole = static_cast<double>(below(rng, 30U));
    switch (style % 8) {
        case 0:
            return whole;
        case 1:
            return whole - 15;
        case 2:
            return whole / 10;
        case 3:
            return uniform(rng) * 1e100;
        case 4:
            return uniform(rng) * 1e-160;
        case 5:
            return 0x1p52 + whole;
        case 6:
            return below(rng, 5U) == 0 ? 1e18 : whole;
        default:
            return (uniform(rng) - 0.3) * std::pow(10, whole - 15);
    }
}

Table random_table(Rng& rng, std::size_t n, int style, bool is_symmetric) {
    Table table(n);
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = 0; j < n; ++j)
            table(i, j) = is_symmetric && j < i ? table(j, i) : draw(rng, style);
    }
    return table;
}

std::vector<Value> bounds_of(const std::function<std::unique_ptr<Worker>()>& make, Work pause) {
    std::vector<Value> bounds;
    const StopFlag stop;
    const Listener listener{.solution = nullptr,
                            .bound = [&](const Value& bound, Proof) { bounds.push_back(bound); },
                            .stop = stop};
    std::unique_ptr<Worker> worker = make();
    for (; worker->state() != Worker::State::finished; pause += pause / 2) {
        worker->advance(pause, listener);
        Archive saved;
        saved(*worker);
        worker = make();
        Archive loaded(saved.bytes());
        loaded(*worker);
    }
    return bounds;
}

/// Returns whether a worker's bound is the optimum.
bool check(const Problem& problem, const std::function<std::unique_ptr<Worker>()>& make, int seed) {
    std::optional<Value> best;
    Solution solution{.order = identity_permutation(problem.size())};
    do {
        const Score score = problem.judge(solution);
        if (score.feasible() && (!best || problem.better(score.objective, *best)))
            best = score.objective;
    } while (std::ranges::next_permutation(solution.order).found);

    std::vector<Value> bounds = bounds_of(make, 20);
    expect(bounds == bounds_of(make, 1000 * millisecond), "a pause changed the bounds", seed);
    if (!best) return false;
    const bool is_tight = std::ranges::count(bounds, *best) > 0;
    if (const std::optional<Value> bound = problem.rules().bound()) bounds.push_back(*bound);
    for (const Value& bound : bounds) expect(!problem.better(*best, bound), "a false bound", seed);
    return is_tight;
}

void check_tours() {
    int tight = 0;
    for (int seed = 0; seed < 800; ++seed) {
        Rng rng(seed);
        const std::size_t n = 2 + below(rng, 5U);
        const bool is_symmetric = below(rng, 2U) == 0;
        Table table = random_table(rng, n, seed, is_symmetric);
        for (std::size_t gaps = below(rng, 2U) * n; gaps > 0; --gaps) {
            const std::size_t i = below(rng, n);
            const std::size_t j = below(rng, n);
            table(i, j) = Tsp::no_road;
            if (is_symmetric) table(j, i) = Tsp::no_road;
        }
        for (std::size_t i = 0; i < n; ++i) table(i, i) = 0;
        TourEnds ends{.open = below(rng, 2U) == 0};
        if (below(rng, 2U) == 0) ends.start = n - 1;
        if (ends.open && below(rng, 2U) == 0) ends.end = below(rng, n - 1);
        const Problem problem(Tsp{table, {}, ends});
        const bool is_tight =
            check(problem, [&] { return make_one_trees(*problem.as<Tsp>()); }, seed);
        tight += seed % 8 == 0 && is_tight ? 1 : 0;
    }
    expect(tight >= 70, "few of 100 tours with whole distances have a tight bound", tight);
}

void check_assignments() {
    for (int seed = 0; seed < 512; ++seed) {
        Rng rng(seed);
        const std::size_t n = 1 + below(rng, 5U);
        Qap qap{random_table(rng, n, seed, seed % 3 == 0),
                random_table(rng, n, seed / 8, seed % 5 == 0)};
        const bool is_linear = seed % 64 < 2;
        for (std::size_t cell = 0; is_linear && cell < n * n; ++cell) {
            if (cell / n != cell % n) qap.flow(cell / n, cell % n) = 0;
        }
        const Sense sense = below(rng, 2U) == 0 ? Sense::min : Sense::max;
        const Problem problem(qap, sense);
        const bool is_tight = check(problem, [&] { return make_gilmore_lawler(qap, sense); }, seed);
        expect(is_tight || !is_linear, "a linear assignment is not solved", seed);
    }
}

void check_intervals() {
    for (int seed = 0; seed < 240; ++seed) {
        Rng rng(seed);
        Quadratic model{
            static_cast<Quadratic::Form>(seed % 3), std::vector<double>(4), {}, draw(rng, seed)};
        for (Variable i = 0; i < 4; ++i) {
            if (model.form != Quadratic::Form::cut) model.linear[i] = draw(rng, seed);
            model.terms.push_back({i, (i + 1 + below(rng, 3U)) % 4, draw(rng, seed)});
        }
        const Problem problem(model, seed % 5 < 2 ? Sense::min : Sense::max);
        for (unsigned word = 0; word < 16; ++word) {
            Bits bits;
            for (unsigned i = 0; i < 4; ++i) bits.push_back(word >> i & 1U);
            expect(!problem.better(problem.score({bits}), problem.rules().bound().value()),
                   "a false interval", seed);
        }
    }
}

/// The k-d tree must find as light a tree as Prim's algorithm does over all pairs.
void check_full_trees() {
    constexpr std::size_t n = 520;  // too many for a table to be kept
    for (int seed = 0; seed < 18; ++seed) {
        Rng rng(seed);
        Coordinates cities{{}, static_cast<Metric>(seed / 2)};
        trees::Penalties penalties{{}, 0};
        const double width = seed % 2 == 0 ? 80 : 4;
        for (std::size_t k = 0; k < n; ++k) {
            const auto place = [&] { return std::floor(uniform(rng) * 30) * width / 30; };
            cities.positions.push_back({place(), 2 * place(), cities.on_globe() ? 0 : place() / 9});
            penalties.values.push_back((uniform(rng) - 0.5) * width *
                                       (cities.on_globe() ? 9 : 0.1));
        }
        const Tsp tsp{Distances(cities), {}};
        trees::FullTree tree(tsp, KdTree(cities.in_space()).order(), penalties);
        for (tree.begin(); tree.is_growing();) tree.grow();
        double excess = 0;
        for (const trees::Road& road : tree.roads()) excess += penalties.weight(road);

        std::vector<double> reach(n, Tsp::no_road);
        Indices left = identity_permutation(n);
        for (Variable last = left.back(); left.pop_back(), !left.empty();) {
            for (const Variable k : left)
                reach[k] = std::min(reach[k], penalties.weight(tree.road(last, k)));
            std::iter_swap(std::ranges::min_element(left, {}, [&](Variable k) { return reach[k]; }),
                           left.end() - 1);
            last = left.back();
            excess -= reach[last];
        }
        expect(tree.roads().size() == n - 1 && std::abs(excess) < 1e-7,
               "a tree is not the lightest", seed);
    }
}

}  // namespace

int main() {
    check_tours();
    check_assignments();
    check_intervals();
    check_full_trees();
}
