// A quick look for penalties, so that a QUBO which has none loses almost no time. It reads a sample
// of the variables, and says yes if any has a twin, or if a third look like a conflict, a product
// bit or a member of a square. Its thresholds are loose, since a false yes costs only time.

#include "recover/factors.hpp"
#include "recover/findings.hpp"

namespace qals::recover {
namespace {

/// What one pass over a variable's couplings shows.
struct Glance {
    static constexpr std::size_t count = 6;  ///< their 15 pairs seldom agree by chance

    Links heaviest;  ///< heaviest first
    double sum = 0;
    double negative_sum = 0;
    double linear;

    Glance(const Qubo& qubo, Variable i) : linear(qubo.linear(i)) {
        const Qubo::Row row = qubo.row(i);
        double least = 0;
        for (std::size_t k = 0; k < row.size(); ++k) {
            const double weight = row.weights[k];
            sum += weight;
            negative_sum += std::min(weight, 0.0);
            if (std::abs(weight) <= least) continue;
            const auto place =
                std::ranges::upper_bound(heaviest, std::abs(weight), std::greater{}, size_of);
            heaviest.insert(place, {row.neighbours[k], weight});
            if (heaviest.size() > count) heaviest.pop_back();
            if (heaviest.size() == count) least = std::abs(heaviest.back().weight);
        }
    }

    /// As in a cut, whose triangles and cliques mean nothing.
    [[nodiscard]] bool is_balanced() const {
        return std::abs(2 * linear + sum) <= weight_error * std::abs(heaviest[0].weight);
    }
    /// Its heaviest coupling is about as large as all that it can gain, or larger.
    [[nodiscard]] bool has_conflict() const {
        return linear < 0 && heaviest[0].weight >= -0.7 * (linear + negative_sum);
    }
    /// Rosenberg's penalty gives two couplings of -2 P and a linear weight of 3 P.
    [[nodiscard]] bool is_like_product() const {
        return heaviest.size() > 1 && heaviest[0].weight < 0 &&
               std::abs(heaviest[1].weight / heaviest[0].weight - 1) < 0.2 &&
               std::abs(linear / heaviest[0].weight + 1.5) < 0.2;
    }
};

/// The part of the pairs among `links` whose couplings have the sign, and roughly the size, that
/// one square over them all would give.
double agreement(const Qubo& qubo, const Links& links) {
    double agreeing = 0;
    for (std::size_t a = 0; a < links.size(); ++a) {
        for (std::size_t b = 0; b < a; ++b) {
            const double shared = qubo.coupling(links[a].index, links[b].index);
            const double expected = links[a].weight * links[b].weight / std::abs(links[0].weight);
            agreeing += shared / expected > 0.7 ? 2 : 0;
        }
    }
    return agreeing / static_cast<double>(links.size() * (links.size() - 1));
}

/// Whether two variables are coupled in one proportion to three or more others, and to no more.
bool are_twins(const Qubo& qubo, Variable i, Variable j) {
    const Qubo::Row row = qubo.row(i);
    if (row.size() != qubo.row(j).size()) return false;
    double ratio = 0;
    std::size_t shared = 0;
    for (std::size_t k = 0; k < row.size(); ++k) {
        if (row.neighbours[k] == i || row.neighbours[k] == j) continue;
        const double other = qubo.coupling(j, row.neighbours[k]);
        if (row.weights[k] != 0 && shared++ == 0) ratio = other / row.weights[k];
        if (std::abs(other - ratio * row.weights[k]) > twin_error * std::abs(other)) return false;
    }
    return ratio != 0 && shared >= 3;
}

/// Whether `i` and its heaviest neighbour lie in a block of couplings like a square's.
bool starts_block(const Qubo& qubo, Variable i, const Glance& glance) {
    const Link& first = glance.heaviest[0];
    const Qubo::Row row = qubo.row(i);
    const bool is_dense = 2 * row.size() > qubo.size();
    if (glance.heaviest.size() == Glance::count && (is_dense || !glance.is_balanced()) &&
        agreement(qubo, glance.heaviest) > 0.9) {
        return true;
    }
    if (glance.is_balanced() && is_dense) return false;
    // A short row, or one of several that overlap: the common neighbours are of the same weight.
    Links common{first};
    for (std::size_t k = 0; k < row.size() && common.size() < 5; ++k) {
        if (std::abs(row.weights[k]) < 0.45 * std::abs(first.weight)) continue;
        const double shared = qubo.coupling(first.index, row.neighbours[k]);
        if (8 * std::abs(shared) > std::abs(first.weight))
            common.push_back({row.neighbours[k], row.weights[k]});
    }
    const double ratio =
        common.size() == 1 ? 0 : qubo.coupling(first.index, common[1].index) / common[1].weight;
    const bool is_exact = common.size() > 3 || is_near_whole(2 * ratio, 0.1);
    const bool is_alone = common.size() == row.size();  // as a slack bit is
    return common.size() > 1 && is_exact && (is_alone || !glance.is_balanced()) &&
           agreement(qubo, common) == 1;
}

}  // namespace

bool shows_penalties(const Qubo& qubo) {
    constexpr std::size_t sample = 24;
    const std::size_t count = std::min(sample, qubo.size());
    std::size_t marked = 0;
    for (std::size_t k = 0; k < count && 3 * marked < count; ++k) {
        if (2 * k >= sample && marked == 0) break;
        // Steps of the golden ratio spread the sample over any layout of the variables.
        const double place = std::fmod(0.6180339887 * static_cast<double>(k), 1);
        const auto i =
            static_cast<Variable>(count == qubo.size() ? static_cast<double>(k)
                                                       : place * static_cast<double>(qubo.size()));
        const Glance glance(qubo, i);
        if (glance.heaviest.empty()) continue;
        const auto is_twin = [&](const Link& link) { return are_twins(qubo, i, link.index); };
        if (std::ranges::any_of(glance.heaviest, is_twin)) return true;
        const bool is_pair = !glance.is_balanced() ||
                             (glance.heaviest.size() > 1 &&
                              8 * std::abs(glance.heaviest[1].weight) < glance.heaviest[0].weight);
        if ((is_pair && glance.has_conflict()) || glance.is_like_product() ||
            starts_block(qubo, i, glance))
            ++marked;
    }
    if (count == 0 || 3 * marked < count) return false;
    // Several even factors over all variables look like squares, but cannot be told apart as rows.
    constexpr std::size_t several = 3;
    const Factors factors = qubo.has_full_rows() ? find_factors(qubo) : Factors();
    return factors.rank < several || !factors.are_even;
}

}  // namespace qals::recover
