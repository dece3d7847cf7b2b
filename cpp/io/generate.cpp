#include "io/generate.hpp"

#include <algorithm>
#include <array>

#include "base/error.hpp"
#include "base/random.hpp"
#include "io/formats/entries.hpp"
#include "io/limits.hpp"

namespace qals {
namespace {

constexpr std::size_t max_generated_variables = 100'000'000;
/// Up to this size every pair may get a weight. Beyond it a variable gets `sparse_degree` partners.
constexpr std::size_t max_dense_variables = 10'000;
constexpr std::size_t sparse_degree = 10;

double whole_between(Rng& rng, std::int64_t low, std::int64_t high) {
    return static_cast<double>(low + below(rng, high - low + 1));
}

Problem random_partition(Rng& rng, std::size_t n, std::int64_t range) {
    if (Int128{range} * n > io::max_partition_total) {
        throw InputError(
            "--n times --range must stay below 2^62, so that sums are exact. Lower one.");
    }
    Partition partition{std::vector<std::int64_t>(n)};
    for (std::int64_t& number : partition.numbers) number = 1 + below(rng, range);
    return Problem(std::move(partition));
}

template <class Draw>
Table random_symmetric_table(std::size_t n, Draw draw) {
    Table table(n);
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = i + 1; j < n; ++j) table(i, j) = table(j, i) = draw();
    }
    return table;
}

/// Distinct pairs, `sparse_degree` for each variable on average, and at most half of all pairs.
std::vector<Term> random_sparse_pairs(Rng& rng, std::size_t n) {
    const std::size_t wanted = std::min(n * sparse_degree / 2, (n * (n - 1) / 2 + 1) / 2);
    std::vector<std::pair<Variable, Variable>> pairs;
    while (pairs.size() < wanted) {
        while (pairs.size() < wanted) {
            const auto i = static_cast<Variable>(below(rng, n));
            const auto j = static_cast<Variable>(below(rng, n));
            if (i != j) pairs.emplace_back(std::min(i, j), std::max(i, j));
        }
        std::sort(pairs.begin(), pairs.end());
        pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
    }
    std::vector<Term> terms;
    terms.reserve(wanted);
    for (const auto& [i, j] : pairs) terms.push_back({i, j, 0});
    return terms;
}

Problem random_qubo(Rng& rng, std::size_t n, std::int64_t range) {
    Quadratic model;
    for (std::size_t i = 0; i < n; ++i) model.linear.push_back(whole_between(rng, -range, range));
    if (n > max_dense_variables) {
        model.terms = random_sparse_pairs(rng, n);
    } else {
        model.terms.reserve(n * (n - 1) / 2);
        for (Variable i = 0; i < n; ++i) {
            for (Variable j = i + 1; j < n; ++j) model.terms.push_back({i, j, 0});
        }
    }
    for (Term& term : model.terms) term.weight = whole_between(rng, -range, range);
    std::erase_if(model.terms, [](const Term& term) { return term.weight == 0; });
    return Problem(std::move(model), Sense::min, io::numbered_labels({0, n}));
}

Problem random_graph(Rng& rng, std::size_t n, std::int64_t range) {
    Quadratic model{Quadratic::Form::cut, std::vector<double>(n), random_sparse_pairs(rng, n)};
    for (Term& term : model.terms) term.weight = whole_between(rng, 1, range);
    return Problem(std::move(model), Sense::max, io::numbered_labels({1, n}));
}

Problem random_tsp(Rng& rng, std::size_t n, std::int64_t range) {
    const auto draw = [&] { return uniform(rng) * static_cast<double>(range); };
    return Problem(Tsp{random_symmetric_table(n, draw), {}});
}

Problem random_qap(Rng& rng, std::size_t n, std::int64_t range) {
    const auto draw = [&] { return whole_between(rng, 0, range); };
    return Problem(Qap{random_symmetric_table(n, draw), random_symmetric_table(n, draw)});
}

struct ProblemGenerator {
    Kind kind;
    Problem (*draw)(Rng&, std::size_t n, std::int64_t range);
    std::size_t least_n;
    std::size_t most_n;
    std::int64_t default_range;
};

/// A kind need not have one.
constexpr std::array problem_generators{
    ProblemGenerator{Kind::qubo, random_qubo, 1, max_generated_variables, 100},
    ProblemGenerator{Kind::maxcut, random_graph, 2, max_generated_variables, 1},
    ProblemGenerator{Kind::npp, random_partition, 1, max_generated_variables, 1000},
    ProblemGenerator{Kind::tsp, random_tsp, 1, io::max_table_size, 10},
    ProblemGenerator{Kind::qap, random_qap, 1, io::max_table_size, 100},
};

const ProblemGenerator& generator_of(Kind kind) {
    for (const ProblemGenerator& generator : problem_generators) {
        if (generator.kind == kind) return generator;
    }
    throw InputError("qals cannot generate a " + std::string(name_of(kind)) +
                     " problem. Give a FILE that holds one");
}

}  // namespace

LoadedProblem generate_problem(Kind kind, std::size_t n, std::optional<std::int64_t> range,
                               std::uint64_t seed, std::optional<Sense> sense) {
    const auto [_, draw, least, most, default_range] = generator_of(kind);
    if (n < least || n > most) {
        throw InputError("--n must be from " + std::to_string(least) + " to " +
                         std::to_string(most) + " for --problem " + std::string(name_of(kind)) +
                         ".");
    }
    const std::int64_t top = range.value_or(default_range);
    if (top < 1) throw InputError("--range must be at least 1.");
    if (kind != Kind::npp && top > std::int64_t{1} << 53) {
        throw InputError("--range must be at most 2^53, so that weights are exact.");
    }
    // A stream of its own, since the search may be given the same seed.
    Rng rng(derive_seed(seed, 0x1257A9CE));
    Problem problem = draw(rng, n, top);
    if (kind == Kind::qap && sense == Sense::max) problem = Problem(problem.data(), Sense::max);
    std::string line = "random " + std::string(name_of(kind)) + " of range " + std::to_string(top) +
                       " and instance seed " + std::to_string(seed) + ", " +
                       problem.rules().description();
    if (kind == Kind::qubo) line.append(", ").append(io::counted_once);
    return {std::move(problem), line};
}

}  // namespace qals
