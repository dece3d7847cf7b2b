// Rows with weights of 1 and -1, such as one-hot groups, as cliques of like couplings.

#include <algorithm>
#include <cmath>
#include <functional>

#include "recover/steps.hpp"

namespace qals::recover {
namespace {

/// Lets the lightest bit of an integer stand for all of them, so that its rows have unit weights.
struct Leaders {
    std::vector<Links> followers;  ///< of each leader, with their weights
    Bits is_follower;

    explicit Leaders(const Findings& found)
        : followers(found.rest.size()), is_follower(found.rest.size()) {
        for (const Indices& set : found.twins) {
            const Links& links = found.rest.links(set[0]);
            const auto third = std::ranges::find_if(links, [&set](const Link& link) {
                return !std::ranges::binary_search(set, link.index);
            });
            if (third == links.end()) continue;
            Links bits;
            for (const Variable i : set) bits.push_back({i, found.rest.coupling(i, third->index)});
            std::ranges::stable_sort(bits, {},
                                     [](const Link& bit) { return std::abs(bit.weight); });
            const Link leader = bits.front();
            bits.erase(bits.begin());
            const auto is_multiple = [&leader](const Link& bit) {
                return is_near_whole(bit.weight / leader.weight, 1e-6);
            };
            if (leader.weight == 0 || !std::ranges::all_of(bits, is_multiple) ||
                bits.back().weight / leader.weight < 1.5)
                continue;
            for (Link& bit : bits) {
                bit.weight = std::round(bit.weight / leader.weight);
                is_follower[bit.index] = 1;
            }
            followers[leader.index] = std::move(bits);
        }
    }

    /// The couplings of `i` with the other leaders.
    [[nodiscard]] Links links(const Residual& rest, Variable i) const {
        Links kept = is_follower[i] != 0 ? Links() : rest.links(i);
        std::erase_if(kept, [this](const Link& link) { return is_follower[link.index] != 0; });
        return kept;
    }

    void add_followers(Links& members) const {
        for (const auto& [leader, sign] : Links(members)) {
            for (const auto& [i, weight] : followers[leader]) members.push_back({i, sign * weight});
        }
        std::ranges::sort(members, {}, &Link::index);
    }
};

/// A size that parts the heaviest couplings from the rest by a factor of four or more, or 0.
/// If `or_all`, and they are all of about one size, it lies below them all.
double highest_gap(const Residual& rest, const Leaders& leaders, bool or_all) {
    std::vector<bool> is_used(2200);  // each binary exponent
    for (Variable i = 0; i < rest.size(); ++i) {
        for (const Link& link : leaders.links(rest, i))
            is_used[std::ilogb(link.weight) + 1100] = true;
    }
    int above = 0;
    for (int exponent = static_cast<int>(is_used.size()) - 1; exponent >= 0; --exponent) {
        if (!is_used[exponent]) continue;
        if (above - exponent > 2) return std::ldexp(0.75, above - 1100);
        above = exponent;
    }
    return or_all && std::count(is_used.begin(), is_used.end(), true) <= 2
               ? std::ldexp(0.75, above - 1100)
               : 0;
}

/// Which of a variable's couplings a clique grows from.
enum class Seed : std::uint8_t {
    lightest,  ///< where rows overlap, a heavier one belongs to several
    heaviest,  ///< where the penalty is weak, a lighter one may be the objective's
};

/// Peels cliques off the couplings above `floor`. With no floor they must look like penalties.
class Peeler {
public:
    Peeler(Residual& rest, const Leaders& leaders, double floor, Seed seed)
        : rest_(rest),
          leaders_(leaders),
          floor_(floor),
          seed_(seed),
          signs_(rest.size()),
          degrees_(rest.size()) {}

    std::vector<Square> peel() && {
        const std::size_t most_squares = floor_ > 0 ? 64 * rest_.size() : rest_.size();
        // A true penalty seldom fails, so the attempt ends once failures prevail.
        for (Variable i = 0; i < rest_.size() && failures_ < 6 + squares_.size(); ++i) {
            while (squares_.size() < most_squares && peel_from(i)) {
            }
        }
        return std::move(squares_);
    }

private:
    bool peel_from(Variable i) {
        Links open = leaders_.links(rest_, i);
        std::erase_if(open, [this](const Link& link) {
            return (floor_ > 0 ? std::abs(link.weight) : link.weight) <= floor_;
        });
        if (open.empty()) return false;
        const auto [lightest, heaviest] =
            std::ranges::minmax(open, {}, [](const Link& link) { return std::abs(link.weight); });
        const Link seed = seed_ == Seed::lightest ? lightest : heaviest;
        least_ = 0.75 * std::abs(seed.weight);
        std::erase_if(open, [&](const Link& link) {
            const double sign = std::copysign(1.0, link.weight * seed.weight);
            return std::abs(link.weight) < least_ ||
                   sign * rest_.coupling(seed.index, link.index) < least_;
        });
        Square square{.members = thin_to_clique(std::move(open))};
        square.members.insert(square.members.end(), {seed, {i, 1}});
        for (Link& member : square.members) member.weight = std::copysign(1.0, member.weight);
        std::ranges::sort(square.members, {}, &Link::index);

        std::vector<double> sizes{std::abs(seed.weight)};
        // The target of a long row multiplies any error in its strength, so many pairs are read.
        const std::size_t count = square.members.size();
        for (std::size_t k = 0; k < count * std::min<std::size_t>(count / 2, 40); ++k) {
            const Variable other = square.members[(k + 1 + k / count) % count].index;
            const double size = std::abs(rest_.coupling(square.members[k % count].index, other));
            if (size < 2 * least_) sizes.push_back(size);
        }
        const std::size_t pairs = count * std::min<std::size_t>(count / 2, 40);
        square.strength = median(sizes) / 2;
        if (floor_ == 0 && (2 * sizes.size() <= pairs + 2 || !looks_like_penalty(square, sizes))) {
            ++failures_;
            return false;
        }
        leaders_.add_followers(square.members);
        rest_.take_couplings(squares_.emplace_back(std::move(square)));
        return true;
    }

    /// Drops the candidates that are coupled to fewest others, until each is coupled to all.
    Links thin_to_clique(Links open) {
        const auto count_links = [this](const Link& one, int change) {
            for (const auto& [j, weight] : rest_.links(one.index)) {
                degrees_[j] +=
                    std::copysign(1.0, one.weight) * signs_[j] * weight >= least_ ? change : 0;
            }
        };
        for (const auto& [i, weight] : open) signs_[i] = std::copysign(1.0, weight);
        for (const Link& one : open) count_links(one, 1);
        while (!open.empty()) {
            std::ranges::stable_sort(open, std::greater{},
                                     [this](const Link& one) { return degrees_[one.index]; });
            const std::int64_t missing = std::ssize(open) - 1 - degrees_[open.back().index];
            if (missing == 0) break;
            for (std::int64_t k = 0; k <= missing / 8; ++k, open.pop_back()) {
                count_links(open.back(), -1);
                signs_[open.back().index] = degrees_[open.back().index] = 0;
            }
        }
        for (const Link& one : open) signs_[one.index] = degrees_[one.index] = 0;
        return open;
    }

    /// Its couplings are nearly equal, and its members have linear terms to match.
    [[nodiscard]] bool looks_like_penalty(const Square& square,
                                          const std::vector<double>& sizes) const {
        const auto is_near = [&](double size) {
            return std::abs(size / square.strength - 2) < 0.04;
        };
        const auto is_rewarded = [&](const Link& member) {
            return rest_.linear(member.index) < -square.strength / 2;
        };
        return square.members.size() > 2 &&
               5 * std::ranges::count_if(sizes, is_near) >= 4 * std::ssize(sizes) &&
               5 * std::ranges::count_if(square.members, is_rewarded) >=
                   4 * std::ssize(square.members);
    }

    Residual& rest_;
    const Leaders& leaders_;
    double floor_;
    Seed seed_;
    double least_ = 0;           ///< coupling that counts for the present clique
    std::vector<double> signs_;  ///< of its candidates, and 0 for the other variables
    std::vector<int> degrees_;
    std::vector<Square> squares_;
    std::size_t failures_ = 0;
};

}  // namespace

void find_cliques(Findings& found) {
    if (is_packing(found.rest)) return;
    const Leaders leaders(found);
    const auto peel = [&](double floor, Seed seed) {
        return Peeler(found.rest, leaders, floor, seed).peel();
    };
    // Each round takes one level of penalties.
    while (const double floor = highest_gap(found.rest, leaders, false)) {
        const Evidence evidence = found.rows.empty() ? Evidence::towering : Evidence::distinct;
        if (!settle_targets(found, peel(floor, Seed::lightest), evidence)) break;
    }
    if (!found.products.empty()) return;  // their objective has cliques of its own
    for (const Seed seed : {Seed::lightest, Seed::heaviest}) {
        if (settle_targets(found, peel(0, seed), Evidence::faint)) return;
    }
    // Beneath a linear objective, rows with weights of both signs are all that there is.
    if (const double floor = highest_gap(found.rest, leaders, true);
        floor > 0 && found.is_strong(floor / 2)) {
        settle_targets(found, peel(floor, Seed::lightest), Evidence::faint);
    }
}

}  // namespace qals::recover
