#include "io/generate.hpp"

#include <algorithm>

#include "io/describe.hpp"
#include "io/formats/entries.hpp"
#include "io/limits.hpp"
#include "model/error.hpp"
#include "model/random.hpp"

namespace qals {
namespace {

constexpr std::size_t max_generated_variables = 100'000'000;
/// Up to this size every pair may get a weight. Beyond it a variable gets `sparse_degree` partners.
constexpr std::size_t max_dense_variables = 10'000;
constexpr std::size_t sparse_degree = 10;

double whole_between(Rng& rng, std::int64_t low, std::int64_t high) {
    return static_cast<double>(low + below(rng, high - low + 1));
}

Partition random_partition(Rng& rng, std::size_t n, std::int64_t range) {
    if (Int128{range} * n > io::max_partition_total) {
        throw InputError(
            "--n times --range must stay below 2^62, so that sums are exact. Lower one.");
    }
    Partition partition{std::vector<std::int64_t>(n)};
    for (std::int64_t& number : partition.numbers) number = 1 + below(rng, range);
    return partition;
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

Problem random_problem(Rng& rng, Kind kind, std::size_t n, std::int64_t range) {
    if (kind == Kind::npp) return Problem(random_partition(rng, n, range));
    if (range > std::int64_t{1} << 53)
        throw InputError("--range must be at most 2^53, so that weights are exact.");
    if (kind == Kind::qubo) return random_qubo(rng, n, range);
    if (kind == Kind::maxcut) return random_graph(rng, n, range);
    if (kind == Kind::tsp) {
        return Problem(Tsp{
            random_symmetric_table(n, [&] { return uniform(rng) * static_cast<double>(range); }),
            {}});
    }
    const auto draw = [&] { return whole_between(rng, 0, range); };
    return Problem(Qap{random_symmetric_table(n, draw), random_symmetric_table(n, draw)});
}

std::int64_t default_range(Kind kind) {
    if (kind == Kind::npp) return 1000;
    if (kind == Kind::tsp) return 10;
    return kind == Kind::maxcut ? 1 : 100;
}

}  // namespace

LoadedProblem generate_problem(Kind kind, std::size_t n, std::optional<std::int64_t> range,
                               std::uint64_t seed) {
    const std::size_t least = kind == Kind::maxcut ? 2 : 1;
    const std::size_t most =
        kind == Kind::tsp || kind == Kind::qap ? io::max_table_size : max_generated_variables;
    if (n < least || n > most) {
        throw InputError("--n must be from " + std::to_string(least) + " to " +
                         std::to_string(most) + " for --problem " + std::string(name_of(kind)) +
                         ".");
    }
    const std::int64_t top = range.value_or(default_range(kind));
    if (top < 1) throw InputError("--range must be at least 1.");
    // A stream of its own, since the search may be given the same seed.
    Rng rng(derive_seed(seed, 0x1257A9CE));
    Problem problem = random_problem(rng, kind, n, top);
    std::string line = "random " + std::string(name_of(kind)) + " of range " + std::to_string(top) +
                       " and instance seed " + std::to_string(seed) + ", " + io::describe(problem);
    if (kind == Kind::qubo) line.append(", ").append(io::counted_once);
    return {std::move(problem), line};
}

}  // namespace qals
