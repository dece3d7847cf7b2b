// Rows with weights of 1 and -1, such as one-hot groups, put equal couplings on all their pairs. So
// they are cliques, which are peeled off greedily: take a coupling, gather the common neighbours of
// its ends, and drop the least connected until a clique is left.

#include <functional>

#include "recover/findings.hpp"

namespace qals::recover {
namespace {

/// Lets the lightest bit of an integer stand for all of them, so that its rows have unit weights.
struct Leaders {
    std::vector<Links> followers;  ///< of each leader, with their weights
    Bits is_follower;

    explicit Leaders(const Findings& found)
        : followers(found.rest.size()), is_follower(found.rest.size()) {
        for (const Indices& set : found.twins) {
            Links bits = found.rest.proportions(set);
            if (bits.empty()) continue;
            std::ranges::stable_sort(bits, {}, size_of);
            const Link leader = bits.front();
            bits.erase(bits.begin());
            const auto is_multiple = [&leader](const Link& bit) {
                return is_near_whole(bit.weight / leader.weight, ratio_error);
            };
            if (leader.weight == 0 || !std::ranges::all_of(bits, is_multiple) ||
                std::round(bits.back().weight / leader.weight) < 2)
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
    constexpr int bias = 1100;  // makes every binary exponent positive
    std::vector<bool> is_used(std::size_t{2} * bias);
    for (Variable i = 0; i < rest.size(); ++i) {
        for (const Link& link : leaders.links(rest, i))
            is_used[std::ilogb(link.weight) + bias] = true;
    }
    int above = 0;
    for (int exponent = 2 * bias - 1; exponent >= 0; --exponent) {
        if (!is_used[exponent]) continue;
        if (above - exponent > 2) return std::ldexp(least_share, above - bias);
        above = exponent;
    }
    return or_all && std::ranges::count(is_used, true) <= 2 ? std::ldexp(least_share, above - bias)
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
        : rest_(rest), leaders_(leaders), floor_(floor), seed_(seed) {}

    std::vector<Square> peel() && {
        // Conflicts are rows of two, of which a variable can be in dozens.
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
            return (floor_ > 0 ? size_of(link) : link.weight) <= floor_;
        });
        if (open.empty()) return false;
        const auto [lightest, heaviest] = std::ranges::minmax(open, {}, size_of);
        const Link seed = seed_ == Seed::lightest ? lightest : heaviest;
        least_ = least_share * size_of(seed);
        std::erase_if(open, [&](const Link& link) {
            const double shared = rest_.coupling(seed.index, link.index);
            return size_of(link) < least_ || sign_of(link) * sign_of(seed) * shared < least_;
        });
        Square square{.members = thin_to_clique(std::move(open))};
        square.members.insert(square.members.end(), {seed, {i, 1}});
        for (Link& member : square.members) member.weight = sign_of(member);
        std::ranges::sort(square.members, {}, &Link::index);

        std::vector<double> sizes{std::abs(seed.weight)};
        // The target of a long row multiplies any error in its strength, so many pairs are read.
        const std::size_t count = square.members.size();
        constexpr std::size_t pairs_per_member = 40;
        const std::size_t pairs = count * std::min(count / 2, pairs_per_member);
        for (std::size_t k = 0; k < pairs; ++k) {
            const Variable other = square.members[(k + 1 + k / count) % count].index;
            const double size = std::abs(rest_.coupling(square.members[k % count].index, other));
            if (size < 2 * least_) sizes.push_back(size);
        }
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
            for (const auto& [j, weight] : rest_.links(one.index))
                degrees_[j] += sign_of(one) * signs_[j] * weight >= least_ ? change : 0;
        };
        for (const Link& one : open) signs_[one.index] = sign_of(one);
        for (const Link& one : open) count_links(one, 1);
        while (!open.empty()) {
            std::ranges::stable_sort(open, std::greater{},
                                     [this](const Link& one) { return degrees_[one.index]; });
            const std::int64_t missing = std::ssize(open) - 1 - degrees_[open.back().index];
            if (missing == 0) break;
            // Several go at once while a clique is far off, which saves sorting.
            for (std::int64_t k = 0; k <= missing / 8; ++k, open.pop_back()) {
                count_links(open.back(), -1);
                signs_[open.back().index] = degrees_[open.back().index] = 0;
            }
        }
        for (const Link& one : open) signs_[one.index] = degrees_[one.index] = 0;
        return open;
    }

    /// Four in five of its couplings are nearly equal, and of its linear terms match them.
    [[nodiscard]] bool looks_like_penalty(const Square& square,
                                          const std::vector<double>& sizes) const {
        constexpr double spread = 0.04;  // what the objective may add
        const auto is_near = [&](double size) {
            return std::abs(size / square.strength - 2) < spread;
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
    double least_ = 0;  ///< coupling that counts for the present clique
    /// Of its candidates, and 0 for the other variables.
    std::vector<double> signs_ = std::vector<double>(rest_.size());
    std::vector<int> degrees_ = std::vector<int>(rest_.size());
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
