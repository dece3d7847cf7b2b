// Conflicts. A coupling that outweighs all that one of its bits could gain forbids the pair, as the
// edges of an independent set do. An optimum never has both, so the pair is a row "at most one".
// Such couplings count as penalties only if they prevail, or stand well above the others.

#include "recover/findings.hpp"

namespace qals::recover {
namespace {

/// A test of whether a coupling outweighs what one of its two variables could gain.
auto conflict_test(const Residual& rest) {
    std::vector<double> gains(rest.size());
    for (Variable i = 0; i < rest.size(); ++i) {
        gains[i] = -rest.linear(i);
        for (const Link& link : rest.links(i)) gains[i] -= std::min(link.weight, 0.0);
    }
    return [gains = std::move(gains)](Variable i, const Link& link) {
        const double gain = std::min(gains[i], gains[link.index]);
        return gain > 0 && link.weight >= gain * (1 - weight_error);
    };
}

}  // namespace

// For a sample of variables, it estimates how many neighbours their one-hot groups account for.
bool is_packing(const Residual& rest) {
    constexpr std::size_t sample = 16;
    constexpr double most_explained = 0.7;
    const auto is_conflict = conflict_test(rest);
    double explained = 0;
    double degrees = 0;
    for (Variable i = 0; i < rest.size(); ++i) {
        const Links& links = rest.links(i);
        if (!std::ranges::all_of(links, [&](const Link& link) { return is_conflict(i, link); }))
            return false;
        if (links.empty() || i % (1 + rest.size() / sample) != 0) continue;
        const double groups = std::max(std::round(-2 * rest.linear(i) / links[0].weight), 1.0);
        for (Links open = links; !open.empty(); explained += groups) {
            const Variable joined = open.back().index;
            std::erase_if(open,
                          [&](const Link& link) { return rest.coupling(joined, link.index) == 0; });
        }
        degrees += static_cast<double>(links.size());
    }
    return explained < most_explained * degrees;
}

void find_conflicts(Findings& found) {
    Residual& rest = found.rest;
    // A member of an equality cannot simply be dropped, so its gain says nothing.
    Bits is_bound(rest.size());
    for (const Square& row : found.rows) {
        for (const Link& member : row.members) is_bound[member.index] |= row.is_equality() ? 1 : 0;
    }
    const auto outweighs = conflict_test(rest);
    const auto is_conflict = [&](Variable i, const Link& link) {
        return is_bound[i] == 0 && is_bound[link.index] == 0 && outweighs(i, link);
    };
    std::size_t conflicts = 0;
    std::size_t others = 0;
    double lightest_conflict = unbounded;
    double heaviest_other = 0;
    for (Variable i = 0; i < rest.size(); ++i) {
        for (const Link& link : rest.links(i)) {
            if (is_conflict(i, link)) {
                ++conflicts;
                lightest_conflict = std::min(lightest_conflict, link.weight);
            } else {
                ++others;
                heaviest_other = std::max(heaviest_other, size_of(link));
            }
        }
    }
    // They are penalties if they are nine in ten of all couplings, or stand well above the rest.
    if (conflicts < 9 * others && lightest_conflict < 2 * heaviest_other) return;
    for (Variable i = 0; i < rest.size(); ++i) {
        rest.drop_links(i, [&](const Link& link) {
            if (!is_conflict(i, link)) return false;
            if (i < link.index) found.keep({{{i, 1}, {link.index, 1}}, link.weight / 2, 0.5});
            return true;
        });
    }
}

}  // namespace qals::recover
