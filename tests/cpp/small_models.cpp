// Random small models with every feature, against a brute force in whole numbers. Every number of a
// model is a count of quarters, so an objective is a count of 64ths.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "engine/engine.hpp"
#include "exact/exact_solver.hpp"
#include "hearing.hpp"
#include "model/encoding.hpp"
#include "rows/point.hpp"
#include "rows/reduction.hpp"
#include "search/guided/neighbourhood.hpp"

namespace {

using namespace qals;

/// Infeasibility and then cost: lower is better.
using Rank = std::pair<std::int64_t, std::int64_t>;
constexpr Rank worst{INT64_MAX, 0};

Constrained random_model(Rng& rng) {
    const auto between = [&](int least, int most) { return least + below(rng, most - least + 1); };
    const auto one_in = [&](int count) { return below(rng, count) == 0; };
    Constrained model;
    for (int size = between(1, 6); size > 0; --size) {
        const double lower = between(-3, 2);
        const Domain integer{lower, lower + between(0, size == 1 ? 12 : 3)};
        model.domains.push_back(one_in(4) ? integer : one_in(6) ? Domain{-1, 1, true} : Domain{});
    }
    const auto add_terms = [&](Polynomial& sum, int count, int degree, double unit) {
        for (; count > 0; --count) {
            Indices factors(one_in(10) ? 0 : between(1, degree));
            for (Variable& i : factors) i = static_cast<Variable>(below(rng, model.size()));
            sum.add(factors, unit * between(-5, 5));
        }
    };
    add_terms(model.objective, between(0, 8), between(1, 4), one_in(3) ? 0.25 : 1);
    for (int rows = between(0, 3); rows > 0; --rows) {
        Constraint& row = model.rows.emplace_back(Constraint{"row", model.sides.size()});
        const double unit = one_in(4) ? 0.25 : 1;
        if (one_in(4)) {
            for (Variable i = 0; i < model.size(); ++i) {
                if (model.domains[i].lower == 0 && !one_in(4)) model.sides.add({i}, 1);
            }
            row.lower = between(0, 1);
            row.upper = 1;
        } else {
            add_terms(model.sides, between(1, 4), one_in(4) ? 2 : 1, unit);
            const double bound = unit * between(-4, 4);
            if (!one_in(3)) row.lower = bound;
            if (!one_in(3)) row.upper = bound + unit * between(0, 3);
        }
        row.end = model.sides.size();
        if (one_in(4)) row.weight = 0.25 * between(1, 12);
        row.squared = !row.is_hard() && one_in(2);
    }
    return model;
}

struct Case {
    Constrained model;
    Sense sense;

    static std::int64_t quarters(const Polynomial& sum, std::size_t begin, std::size_t end,
                                 const Values& values) {
        std::int64_t total = 0;
        for (std::size_t k = begin; k < end; ++k) {
            std::int64_t term = std::llround(4 * sum[k].weight);
            for (const Variable i : sum[k].factors) term *= std::llround(values[i]);
            total += term;
        }
        return total;
    }

    [[nodiscard]] Rank rank_of(const Values& values) const {
        const std::int64_t objective = quarters(model.objective, 0, model.objective.size(), values);
        Rank rank{0, (sense == Sense::min ? 16 : -16) * objective};
        for (const Constraint& row : model.rows) {
            const auto sum = static_cast<double>(quarters(model.sides, row.begin, row.end, values));
            const std::int64_t miss =
                std::llround(std::max({4 * row.lower - sum, sum - 4 * row.upper, 0.0}));
            if (row.is_hard()) {
                rank.first += miss;
            } else {
                rank.second += std::llround(4 * row.weight) * miss * (row.squared ? miss : 4);
            }
        }
        return rank;
    }
    [[nodiscard]] Rank rank_of(const Solution& solution) const { return rank_of(solution.values); }
};

template <class Visit>
void for_each_point(const std::vector<Domain>& domains, double spin_step, const Visit& visit) {
    Values values;
    for (const Domain& domain : domains) values.push_back(domain.lower);
    for (bool more = true; more;) {
        visit(values);
        more = false;
        for (std::size_t i = 0; i < values.size() && !more; ++i) {
            more = values[i] < domains[i].upper;
            values[i] = more ? values[i] + (domains[i].spin ? spin_step : 1) : domains[i].lower;
        }
    }
}

/// Each step is made by a new search, from the state that the last one saved.
bool exact_agrees(const Case& one, const Problem& problem, Rank best) {
    for (std::string saved;;) {
        const auto search = make_depth_first(one.model, one.sense, 1);
        Archive in(saved);
        if (!saved.empty()) search->transfer(in);
        Hearing heard(problem);
        heard.advance(*search, 1000);
        if (heard.is_proven) return one.rank_of(*heard.best) == best;
        Archive out;
        search->transfer(out);
        saved = out.bytes();
    }
}

bool engine_proves(const Case& one, const Problem& problem, Rank best) {
    const auto engine = make_engine(problem, nullptr, 1).make({});
    Hearing heard(problem);
    for (int step = 0; step < 100 && !heard.is_proven; ++step)
        heard.advance(*engine, 50 * microsecond * step);
    const Rank found = one.rank_of(*heard.best);
    return heard.is_proven && (best.first == 0 ? found == best : found.first == best.first);
}

/// The engine's proof would hide a fault of presolve, which a larger model would suffer from.
bool presolve_keeps_an_optimum(const Case& one, Rank best) {
    const constrained::Reduction reduction({one.model, one.sense});
    const constrained::IndexedProgram indexed(reduction.core());
    constrained::Point point(indexed);
    constrained::Finding lowest;
    for_each_point(reduction.core().domains, 1, [&](const Values& values) {
        point.jump(values);
        if (point.record().beats(lowest, 0)) lowest = point.record();
    });
    return one.rank_of(
               Translation(one.model, one.sense).solution_of(reduction.expand(lowest.values))) ==
           best;
}

/// Each read is a descent on the piece from random bits.
Samples descend_on(const Request& request, Rng& rng) {
    Samples samples{4, request.linear.size(), {}};
    for (std::size_t read = 0; read < samples.reads; ++read) {
        Bits bits = random_bits(rng, samples.slots);
        for (std::size_t step = 0; step < 3 * bits.size(); ++step) {
            const std::size_t slot = step % bits.size();
            double field = request.linear[slot];
            for (std::size_t k = 0; k < request.weights.size(); ++k) {
                if (request.heads[k] == slot) field += request.weights[k] * bits[request.tails[k]];
                if (request.tails[k] == slot) field += request.weights[k] * bits[request.heads[k]];
            }
            if (field != 0) bits[slot] = field < 0 ? 1 : 0;
        }
        samples.bits.insert(samples.bits.end(), bits.begin(), bits.end());
    }
    return samples;
}

/// The best that guided calls reach. If `idle`, no read makes any move.
Rank guided_walk(const Case& one, const Solution& start, Rank goal, bool idle, Rng& rng) {
    const guided::ChipGraph chip(Chip{{}, {}, 30, ""});
    const guided::Claims claims;
    const Bits taken;
    const guided::Room room{chip, claims, taken, chip.clique_size(), true, true, false, false};
    const auto walk = guided::make_program_neighbourhood({one.model, one.sense}, start);
    Rank best = one.rank_of(walk->solution());
    for (int call = 0; call < (idle ? 3 : 100) && best != goal; ++call) {
        const guided::Piece piece = walk->place(room, call % 2, rng);
        if (piece.size() == 0) break;
        Request request;
        piece.append_to(request);
        const Samples samples =
            idle ? Samples{1, piece.size(), Bits(piece.size())} : descend_on(request, rng);
        walk->apply(piece, walk->judge(piece, samples));
        walk->conclude(piece, 0);
        best = std::min(best, one.rank_of(walk->solution()));
    }
    return best;
}

bool qubo_agrees(const Case& one, const Problem& problem, Rank best, int& enumerated) {
    const auto encoding = problem.rules().encoding(std::nullopt);
    const auto in_64ths = [&](const Bits& bits) { return 64 * encoding->energy(bits).to_double(); };
    bool agrees = encoding->labels().size() == encoding->size();
    for_each_point(one.model.domains, 2, [&](const Values& values) {
        const Rank rank = one.rank_of(values);
        const double energy = in_64ths(encoding->bits_of({.values = values}));
        agrees = agrees && (rank.first == 0 ? energy == static_cast<double>(rank.second)
                                            : energy > static_cast<double>(best.second));
    });
    if (encoding->size() > 18) return agrees;
    ++enumerated;
    const Bits lowest = enumerate(encoding->written_out()).best;
    return agrees && in_64ths(lowest) == static_cast<double>(best.second) &&
           one.rank_of(encoding->decode(lowest, 0).solution) == best;
}

}  // namespace

int main(int argc, char** argv) {
    const long count = argc > 1 ? std::strtol(argv[1], nullptr, 10) : 2000;
    int failures = 0;
    int feasible = 0;
    int enumerated = 0;
    int guided_optima = 0;
    int guided_infeasible = 0;
    for (long seed = 0; seed < count; ++seed) {
        const auto check = [&](bool holds, const char* what) {
            if (!holds) std::printf("seed %ld: %s is wrong\n", seed, what);
            failures += holds ? 0 : 1;
        };
        Rng rng(seed);
        const Case one{random_model(rng), seed % 2 == 0 ? Sense::min : Sense::max};
        const Problem problem(one.model, one.sense);
        Rank best = worst;
        for_each_point(one.model.domains, 2,
                       [&](const Values& values) { best = std::min(best, one.rank_of(values)); });
        check(exact_agrees(one, problem, best), "exact");
        check(engine_proves(one, problem, best), "the engine");

        const Solution start = problem.rules().random_solution(rng);
        const Rank unmoved = one.rank_of(
            guided::make_program_neighbourhood({one.model, one.sense}, start)->solution());
        check(guided_walk(one, start, worst, true, rng) == unmoved, "the sampler's credit");
        if (best.first > 0) continue;
        ++feasible;
        check(presolve_keeps_an_optimum(one, best), "presolve");
        check(qubo_agrees(one, problem, best, enumerated), "the QUBO");
        const Rank reached = guided_walk(one, start, best, false, rng);
        guided_optima += reached == best ? 1 : 0;
        guided_infeasible += reached.first > 0 ? 1 : 0;
    }
    std::printf("%d feasible, %d QUBOs enumerated; guided: %d optimal, %d infeasible\n", feasible,
                enumerated, guided_optima, guided_infeasible);
    // The guided search is a heuristic, and here its sampler is a poor one.
    const bool guided_is_good =
        guided_optima > 0.95 * feasible && guided_infeasible < 0.01 * feasible;
    return failures == 0 && enumerated > count / 3 && guided_is_good ? 0 : 1;
}
