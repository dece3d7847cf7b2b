#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "base/numbers.hpp"
#include "base/value.hpp"
#include "model/kind.hpp"

namespace qals {

/// A weight times a product of variables. A power repeats its variable, and a constant has none.
struct Monomial {
    std::span<const Variable> factors;
    double weight;
};

/// A sum of monomials in flat arrays. Repeats of a product add up.
class Polynomial {
public:
    void add(std::span<const Variable> factors, double weight) {
        factors_.insert(factors_.end(), factors.begin(), factors.end());
        starts_.push_back(factors_.size());
        weights_.push_back(weight);
    }
    void add(std::initializer_list<Variable> factors, double weight) {
        add(std::span(factors.begin(), factors.size()), weight);
    }

    void negate() {
        for (double& weight : weights_) weight = -weight;
    }

    [[nodiscard]] std::size_t size() const { return weights_.size(); }
    [[nodiscard]] Monomial operator[](std::size_t k) const {
        return {{factors_.data() + starts_[k], starts_[k + 1] - starts_[k]}, weights_[k]};
    }
    /// The most factors of any monomial.
    [[nodiscard]] std::size_t degree() const {
        std::size_t most = 0;
        for (std::size_t k = 0; k < size(); ++k) most = std::max(most, starts_[k + 1] - starts_[k]);
        return most;
    }

private:
    std::vector<std::size_t> starts_{0};
    std::vector<Variable> factors_;
    std::vector<double> weights_;
};

inline constexpr double unbounded = std::numeric_limits<double>::infinity();

/// The whole numbers from `lower` to `upper`, or for a spin just those two.
struct Domain {
    double lower = 0;
    double upper = 1;
    bool spin = false;
    bool real = false;  ///< it takes the numbers in between too

    // A value is `lower` plus the weights of its bits: 1, 2, 4, ... and a last that reaches
    // `upper`.

    [[nodiscard]] std::size_t bit_count() const {
        return spin ? 1 : std::bit_width(static_cast<std::uint64_t>(upper - lower));
    }

    [[nodiscard]] double bit_weight(std::size_t bit) const {
        const auto power = static_cast<double>(std::uint64_t{1} << bit);
        return bit + 1 < bit_count() ? power : upper - lower - (power - 1);
    }
};

/// The least and the most that something can be. Either may be infinite.
struct Interval {
    double least = 0;
    double most = 0;

    Interval& operator+=(const Interval& other) {
        least += other.least;
        most += other.most;
        return *this;
    }
    friend Interval operator*(const Interval& left, const Interval& right) {
        const auto times = [](double a, double b) { return a == 0 || b == 0 ? 0 : a * b; };
        const auto [low, high] =
            std::minmax({times(left.least, right.least), times(left.least, right.most),
                         times(left.most, right.least), times(left.most, right.most)});
        return {low, high};
    }
    [[nodiscard]] double magnitude() const { return std::max(-least, most); }
    /// The end at which `weight` times this is least.
    [[nodiscard]] double end_for_least(double weight) const { return weight > 0 ? least : most; }
};

/// The range of a product of variables, rounded outwards.
inline Interval interval_of(std::span<const Variable> factors, const std::vector<Domain>& domains) {
    const auto outwards = [](double end, double side) {
        const bool is_exact = std::abs(end) < largest_exact_whole;
        return is_exact ? end : end * (1 + side * std::copysign(few_roundings, end));
    };
    Interval range{1, 1};
    for (const Variable i : factors) {
        range = range * Interval{domains[i].lower, domains[i].upper};
        if (factors.size() > 1) range = {outwards(range.least, -1), outwards(range.most, 1)};
    }
    const bool is_square = factors.size() == 2 && factors[0] == factors[1];
    if (is_square) range.least = std::max(range.least, 0.0);
    return range;
}

inline Interval interval_of(const Monomial& term, const std::vector<Domain>& domains) {
    return interval_of(term.factors, domains) * Interval{term.weight, term.weight};
}

/// `lower` <= a sum of monomials <= `upper`.
struct Constraint {
    std::string name;
    /// Its monomials in `Constrained::sides` run from `begin` to just before `end`.
    std::size_t begin = 0;
    std::size_t end = 0;
    double lower = -unbounded;
    double upper = unbounded;
    /// A soft row may be broken, for this much times the violation, or times its square.
    double weight = unbounded;
    bool squared = false;

    [[nodiscard]] bool is_hard() const { return weight == unbounded; }
    [[nodiscard]] double bound(double side) const { return side > 0 ? upper : lower; }
};

class Headroom;

/// A polynomial objective over bounded integers, with rows, as its user stated it.
struct Constrained {
    std::vector<Domain> domains;
    Polynomial objective;
    Polynomial sides;  ///< the left sides of all rows, one after another
    std::vector<Constraint> rows;
    /// A further hard row, which only WBO has: the score, which is minimised, stays below this.
    double top_cost = unbounded;
    /// Whether a hard row must also pass dimod's test, which adds its terms in doubles and in
    /// order.
    bool must_suit_dimod = false;

    [[nodiscard]] std::size_t size() const { return domains.size(); }

    // The binary expansion, for a QUBO: the bits of each variable in turn.
    [[nodiscard]] std::size_t bit_count() const;
    [[nodiscard]] Values values_of(const Bits& bits) const;
    [[nodiscard]] Bits bits_of(const Values& values) const;

    /// The objective, made worse by what the broken soft rows cost.
    [[nodiscard]] Value score(const Values& values, Sense sense) const;
    /// A score that no point in `box` beats.
    [[nodiscard]] Value best_score(const std::vector<Domain>& box, Sense sense) const;

    /// By how much `row` may miss `bound` and still hold, beyond the rounding of its own numbers.
    [[nodiscard]] double tolerance(const Constraint& row, double bound) const;
    /// What the points of `box` leave of the upper bound of `row`, or if `side` is -1 of the lower.
    [[nodiscard]] Headroom headroom(const Constraint& row, double side,
                                    const std::vector<Domain>& box) const;
    /// By how much `row` is broken, or 0 if it holds.
    [[nodiscard]] double violation(const Constraint& row, const Values& values) const;
    [[nodiscard]] double top_cost_violation(const Values& values) const;
    /// The sum of the violations of the hard rows.
    [[nodiscard]] double infeasibility(const Values& values) const;
};

/// Gives each variable that lacks a bound the one that the hard rows imply. Throws InputError,
/// naming the variable, if there is none, or if values or their products are too large to hold.
void close_domains(Constrained& model, const Labels& labels);

}  // namespace qals
