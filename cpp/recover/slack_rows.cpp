// Rows that have variables of their own, such as slack bits. A square P (u.x - b)^2 puts 2 P u_i
// u_j on each pair. So a variable that is in nothing else has couplings in proportion to u, and its
// linear weight gives b. Two such variables are twins, and their own coupling gives P. A single one
// is taken to weigh 1, and the square is then checked against the other couplings.

#include <optional>

#include "recover/findings.hpp"

namespace qals::recover {
namespace {

/// For a multiple of some unit, whose error grows with its size.
bool is_whole_multiple(double multiple) {
    return is_near_whole(multiple, weight_error + 1e-13 * std::abs(multiple));
}

bool divides_all(double unit, const Links& links) {
    return std::ranges::all_of(links, [unit](const Link& link) {
        return std::abs(link.weight / unit) > 0.5 && is_whole_multiple(link.weight / unit);
    });
}

/// Euclid's algorithm for rounded numbers. It gives 0 if they have no unit within eight digits.
double common_unit(const Links& links) {
    const double largest = size_of(std::ranges::max(links, {}, size_of));
    double unit = largest;
    for (const Link& link : links) {
        for (double rest = size_of(link); rest > weight_error * largest;) {
            rest = std::abs(std::remainder(std::exchange(unit, rest), rest));
        }
        unit = largest / std::round(largest / unit);
    }
    return divides_all(unit, links) ? unit : 0;
}

/// `links` are the couplings of a member, with `own` in its own place, in multiples of `unit`.
Square square_of(Links links, double own, double unit, bool is_whole) {
    for (Link& link : links)
        link.weight = is_whole ? std::round(link.weight / unit) : link.weight / unit;
    return {.members = std::move(links), .strength = unit * unit / own / 2, .is_whole = is_whole};
}

Links with_itself(const Residual& rest, Variable i, double own) {
    Links links = rest.links(i);
    links.insert(std::ranges::lower_bound(links, i, {}, &Link::index), {i, own});
    return links;
}

/// Each twin gives the target exactly if it costs nothing, and nearly if the penalty is strong.
double target_by(const Residual& rest, const Square& square, const Indices& twins) {
    std::vector<double> targets;
    for (const Variable i : twins) {
        const double weight = weight_in(square.members, i);
        targets.push_back((weight - rest.linear(i) / square.strength / weight) / 2);
    }
    double target = median(targets);
    std::ranges::sort(targets);
    std::size_t longest = 1;
    for (std::size_t begin = 0, end = 0; begin < targets.size(); begin = end) {
        const double tolerance = weight_error + 1e-12 * std::abs(targets[begin]);
        while (end < targets.size() && targets[end] - targets[begin] <= tolerance) ++end;
        const bool is_plausible = !square.is_whole || is_near_whole(targets[begin], tolerance);
        if (!is_plausible || end - begin <= longest) continue;
        longest = end - begin;
        target = targets[begin];
    }
    if (!square.is_whole) return target;
    // Couplings with no linear terms to match say "at most one", not "exactly none".
    const bool is_unit =
        std::ranges::all_of(square.members, [](const Link& one) { return one.weight == 1; });
    return is_unit && target < 0.75 ? 0.5 : std::round(target);
}

std::optional<Square> square_by_twins(const Residual& rest, const Indices& twins, bool trust_any) {
    const Variable i = twins[0];
    const Variable twin = twins[1];
    const Links& links = rest.links(i);
    // An earlier square may have taken these couplings.
    if (links.size() < 2 || links.size() != rest.links(twin).size()) return {};
    const Link& third = links[links[0].index == twin ? 1 : 0];
    const double own = rest.coupling(i, twin) * third.weight / rest.coupling(twin, third.index);
    if (!(own > 0) || std::isinf(own)) return {};

    const Links row = with_itself(rest, i, own);
    double lightest = own;
    for (const Variable j : twins) lightest = std::min(lightest, std::abs(weight_in(row, j)));
    if (lightest == 0) return {};
    if (divides_all(lightest, row)) return square_of(row, own, lightest, true);
    if (!trust_any && twins.size() < row.size()) return {};
    const double unit = common_unit(row);
    return square_of(row, own, unit > 0 ? unit : lightest, unit > 0);
}

/// Whether most pairs of members are coupled at least as strongly as the square would have it.
bool has_its_couplings(const Residual& rest, const Square& square, Rng& rng) {
    const auto is_coupled = [&](const Link& one, const Link& other) {
        const double expected = 2 * square.strength * one.weight * other.weight;
        return one.index == other.index ||
               rest.coupling(one.index, other.index) / expected > least_share;
    };
    // A short row could fit by chance, so all its pairs must. In a long one a tenth may miss.
    constexpr std::size_t longest_short_row = 6;
    if (square.members.size() > longest_short_row)
        return square.fits_most_pairs(rng, 4, is_coupled);
    return std::ranges::all_of(square.members, [&](const Link& one) {
        return std::ranges::all_of(square.members, std::bind_front(is_coupled, one));
    });
}

void take(Findings& found, Square square) {
    found.rest.take_couplings(square);
    found.rest.take_linear_terms(square);
    found.keep(std::move(square));
}

/// Unless `trust_any`, the lightest twin must divide the other weights, as a slack bit does.
void find_rows_by_twins(Findings& found, const std::vector<Indices>& twins, bool trust_any) {
    Rng rng;
    for (const Indices& set : twins) {
        // The bits of an integer are twins too, but they are in rows already.
        const auto is_in_row = [&found](Variable i) { return found.is_in_row[i] != 0; };
        const bool is_own = std::ranges::none_of(set, is_in_row);
        const bool is_all = set.size() > found.rest.links(set[0]).size();
        if (trust_any && !is_own) continue;
        std::optional<Square> square = square_by_twins(found.rest, set, trust_any);
        if (!square || found.is_cost_of_integer(*square)) continue;
        if (!is_own && !is_all && !found.is_strong(square->strength)) continue;
        const bool is_doubtful = trust_any || (!is_own && !is_all);
        if (is_doubtful && !has_its_couplings(found.rest, *square, rng)) continue;
        square->target = target_by(found.rest, *square, set);
        if (is_own ? is_all && !square->is_open() : !square->is_equality() || !square->is_open())
            continue;
        take(found, *std::move(square));
    }
}

void find_rows_by_single_slack(Findings& found) {
    const Residual& rest = found.rest;
    Indices order = identity_permutation(rest.size());
    std::ranges::stable_sort(order, {}, [&rest](Variable i) { return rest.links(i).size(); });
    Rng rng;
    for (const Variable i : order) {
        if (found.is_in_row[i] != 0 || rest.links(i).size() < 2) continue;
        const double unit = common_unit(rest.links(i));
        if (unit == 0) continue;
        const double target = 0.5 - rest.linear(i) / unit;
        if (!is_whole_multiple(target)) continue;
        Square square = square_of(with_itself(rest, i, unit), unit, unit, true);
        square.target = std::round(target);
        if (has_its_couplings(rest, square, rng)) take(found, std::move(square));
    }
}

}  // namespace

void find_slack_rows(Findings& found) {
    const auto find_exact_rows = [&found](std::vector<Indices> sets) {
        // One row's going can leave the members of another with nothing else.
        for (std::size_t known = found.rows.size();; known = found.rows.size()) {
            find_rows_by_twins(found, sets, false);
            find_rows_by_single_slack(found);
            if (found.rows.size() == known) return sets;
            sets = find_twins(found.rest);
        }
    };
    const std::vector<Indices> unexplained = find_exact_rows(found.twins);
    const std::size_t known = found.rows.size();
    find_rows_by_twins(found, unexplained, true);
    if (found.rows.size() > known) find_exact_rows(find_twins(found.rest));
}

}  // namespace qals::recover
