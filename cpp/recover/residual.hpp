// The couplings of a QUBO as sorted lists, from which penalties are subtracted and can be put back.
// A coupling that cancels to within rounding is dropped, so that the later steps see only what is
// truly left.

#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/numbers.hpp"
#include "base/random.hpp"
#include "model/qubo.hpp"

namespace qals::recover {

/// A variable with its coupling, or with its weight in a row.
struct Link {
    Variable index;
    double weight;
};
/// In ascending order of index.
using Links = std::vector<Link>;

inline double size_of(const Link& link) { return std::abs(link.weight); }
inline double sign_of(const Link& link) { return std::copysign(1.0, link.weight); }

/// The weight of `i`, or 0.
inline double weight_in(const Links& links, Variable i) {
    const auto found = std::ranges::lower_bound(links, i, {}, &Link::index);
    return found != links.end() && found->index == i ? found->weight : 0;
}

// The relative errors that a QUBO's weights have from being scaled and added up in doubles.
inline constexpr double weight_error = 1e-9;
/// For a ratio of couplings from which other squares were taken.
inline constexpr double ratio_error = 1e-6;
/// Twins must agree more closely, since chance would otherwise make some among real weights.
inline constexpr double twin_error = 1e-10;
/// A coupling counts for a penalty if the objective leaves this share of what the penalty adds.
inline constexpr double least_share = 0.75;

inline bool is_near_whole(double number, double tolerance) {
    return std::abs(number - std::round(number)) <= tolerance;
}

/// A penalty: `strength` x (the members' weighted sum - `target`)^2.
struct Square {
    Links members;
    double strength = 0;
    /// Halfway between two whole numbers if the row allows both, as "at most one" does.
    double target = 0;
    bool is_whole = true;  ///< whether the weights are

    [[nodiscard]] bool is_equality() const { return !is_whole || std::floor(target) == target; }
    /// Whether the row can hold, and is more than a way to fix its members.
    [[nodiscard]] bool is_open() const {
        double least = 0;
        double most = 0;
        for (const Link& member : members) (member.weight < 0 ? least : most) += member.weight;
        return least < target && target < most;
    }
    /// Whether `fits(one, other)` holds for all but `most_misses` of some random pairs of members.
    template <class Fits>
    bool fits_most_pairs(Rng& rng, int most_misses, const Fits& fits) const {
        constexpr int sample = 40;  // a wrong square misses on most pairs, so a few tell
        for (int k = 0; k < sample && most_misses >= 0; ++k) {
            const Link& one = members[below(rng, members.size())];
            const Link& other = members[below(rng, members.size())];
            if (one.index != other.index && !fits(one, other)) --most_misses;
        }
        return most_misses >= 0;
    }
};

/// A bit that a penalty holds equal to the product of two others.
struct ProductBit {
    Variable bit;
    Variable first;
    Variable second;
};

/// What is left of a QUBO once the penalties found so far are taken out. Where their rows hold, it
/// has the QUBO's energy.
class Residual {
public:
    explicit Residual(const Qubo& qubo) : links_(qubo.size()), offset_(qubo.offset()) {
        constexpr double relative_rounding = 2e-14;  // some two hundred roundings
        for (Variable i = 0; i < size(); ++i) {
            const Qubo::Row row = qubo.row(i);
            double largest = 0;
            double total = std::abs(qubo.linear(i));
            links_[i].reserve(row.size());
            for (std::size_t k = 0; k < row.size(); ++k) {
                if (row.weights[k] != 0) links_[i].push_back({row.neighbours[k], row.weights[k]});
                largest = std::max(largest, std::abs(row.weights[k]));
                total += std::abs(row.weights[k]);
            }
            linear_.push_back(qubo.linear(i));
            // From spins, a linear weight is a sum over the whole row.
            rounding_.push_back(relative_rounding / 4 * total);
            link_rounding_.push_back(relative_rounding * largest);
        }
    }

    [[nodiscard]] std::size_t size() const { return links_.size(); }
    [[nodiscard]] const Links& links(Variable i) const { return links_[i]; }
    [[nodiscard]] double coupling(Variable i, Variable j) const { return weight_in(links_[i], j); }
    /// The couplings of some twins with one variable outside them, which show their proportion.
    /// It is empty if there is none.
    [[nodiscard]] Links proportions(const Indices& twins) const {
        const auto third = std::ranges::find_if(links_[twins[0]], [&twins](const Link& link) {
            return !std::ranges::binary_search(twins, link.index);
        });
        if (third == links_[twins[0]].end()) return {};
        Links weights;
        for (const Variable i : twins) weights.push_back({i, coupling(i, third->index)});
        return weights;
    }

    [[nodiscard]] double linear(Variable i) const { return linear_[i]; }
    [[nodiscard]] double offset() const { return offset_; }
    /// How far rounding may have moved the linear weight.
    [[nodiscard]] double rounding(Variable i) const { return rounding_[i]; }

    /// A square's couplings need no target, and can go before that is known. `sign` -1 undoes it.
    void take_couplings(const Square& square, double sign = 1) {
        for (const auto& [i, weight] : square.members) {
            add_links(i, square.members, -2 * sign * square.strength * weight);
        }
    }

    void take_linear_terms(const Square& square, double sign = 1) {
        const double strength = sign * square.strength;
        for (const auto& [i, weight] : square.members) {
            linear_[i] -= strength * weight * (weight - 2 * square.target);
        }
        offset_ -= strength * (square.target * square.target - (square.is_equality() ? 0 : 0.25));
    }

    /// Rosenberg's penalty, 3 z - 2 z a - 2 z b + a b, which is 0 if z = a b.
    void take_product(const ProductBit& product, double strength) {
        const auto add = [this](Variable i, Variable j, double weight) {
            add_links(i, {{j, weight}}, 1);
            add_links(j, {{i, weight}}, 1);
        };
        linear_[product.bit] -= 3 * strength;
        add(product.bit, product.first, 2 * strength);
        add(product.bit, product.second, 2 * strength);
        add(product.first, product.second, -strength);
    }

    /// Removes the couplings of `i` for which `condition(link)` holds, from its side only.
    template <class Condition>
    void drop_links(Variable i, const Condition& condition) {
        std::erase_if(links_[i], condition);
    }

private:
    void add_links(Variable i, const Links& others, double factor) {
        merged_.clear();
        auto old = links_[i].begin();
        for (const auto& [j, weight] : others) {
            if (j == i) continue;
            while (old != links_[i].end() && old->index < j) merged_.push_back(*old++);
            double sum = factor * weight;
            if (old != links_[i].end() && old->index == j) sum += old++->weight;
            if (std::abs(sum) > link_rounding_[i] + link_rounding_[j]) merged_.push_back({j, sum});
        }
        merged_.insert(merged_.end(), old, links_[i].end());
        links_[i] = merged_;
    }

    std::vector<Links> links_;
    std::vector<double> linear_;
    std::vector<double> rounding_;
    std::vector<double> link_rounding_;
    double offset_;
    Links merged_;
};

}  // namespace qals::recover
