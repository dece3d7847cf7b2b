// An equality with whole weights and no slack, beneath a quadratic objective. Its couplings are a
// matrix of rank one, plus noise. The heaviest triangle gives one diagonal entry, and so a member's
// couplings are the row's weights times one unit, which is found by trial.

#include "recover/findings.hpp"

namespace qals::recover {
namespace {

/// Whether nearly all sampled pairs differ from the square by well under its unit.
bool fits(const Residual& rest, const Square& square, Rng& rng) {
    return square.fits_most_pairs(rng, 2, [&](const Link& one, const Link& other) {
        const double units = rest.coupling(one.index, other.index) / (2 * square.strength);
        return std::abs(units - one.weight * other.weight) <= 0.25;
    });
}

/// Tries each whole weight for `i`, which must be among the heaviest of its row.
std::optional<Square> square_through(const Residual& rest, Variable i, Rng& rng) {
    constexpr int heaviest_weight = 2000;  // each trial may read the whole row
    Links top = rest.links(i);
    if (top.size() < 3) return {};
    std::ranges::partial_sort(top, top.begin() + 2, std::greater{}, size_of);
    const double own = top[0].weight * top[1].weight / rest.coupling(top[0].index, top[1].index);
    if (!(own > 0) || std::isinf(own)) return {};
    for (int weight = 1; weight <= heaviest_weight; ++weight) {
        const double unit = own / weight;
        // The objective moves a coupling by under half the unit of the square, if at all.
        const double tolerance = std::min(0.15, 0.5 / weight);
        const auto is_multiple = [&](const Link& link) {
            return is_near_whole(link.weight / unit, tolerance);
        };
        if (!std::ranges::all_of(top, is_multiple)) continue;
        Square square{.members = {{i, 1.0 * weight}}, .strength = unit / weight / 2};
        for (const auto& [j, coupling] : rest.links(i)) {
            if (std::abs(coupling) > unit / 2)
                square.members.push_back({j, std::round(coupling / unit)});
        }
        std::ranges::sort(square.members, {}, &Link::index);
        const bool is_weighted = size_of(std::ranges::max(square.members, {}, size_of)) > 1;
        if (square.members.size() < 4 || !is_weighted || !fits(rest, square, rng)) return {};
        std::vector<double> strengths;
        for (std::size_t k = 1; k < square.members.size(); ++k) {
            const Link& one = square.members[k - 1];
            const Link& other = square.members[k];
            strengths.push_back(rest.coupling(one.index, other.index) /
                                (2 * one.weight * other.weight));
        }
        square.strength = median(strengths);
        return square;
    }
    return {};
}

}  // namespace

void find_weighted_blocks(Findings& found) {
    constexpr int patience = 4;  // the heaviest seeds come first, and later ones seldom do better
    std::vector<std::pair<double, Variable>> seeds;
    for (Variable i = 0; i < found.rest.size(); ++i) {
        const Links& links = found.rest.links(i);
        if (!links.empty()) seeds.emplace_back(-size_of(std::ranges::max(links, {}, size_of)), i);
    }
    std::ranges::sort(seeds);
    Bits is_taken(found.rest.size());
    std::vector<Square> squares;
    Rng rng;
    for (std::size_t k = 0, failures = 0; k < seeds.size() && failures < patience; ++k) {
        if (is_taken[seeds[k].second] != 0) continue;
        const std::optional<Square> square = square_through(found.rest, seeds[k].second, rng);
        failures = square ? 0 : failures + 1;
        if (!square) continue;
        for (const Link& member : square->members) is_taken[member.index] = 1;
        found.rest.take_couplings(squares.emplace_back(*square));
    }
    settle_targets(found, std::move(squares), Evidence::distinct);
}

}  // namespace qals::recover
