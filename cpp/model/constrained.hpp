#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <span>
#include <string>
#include <string_view>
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

/// Solvers take a bound of this size or more for no bound at all. No value goes beyond it.
inline constexpr double solver_infinity = 1e20;

inline double widened_to_infinity(double bound) {
    return std::abs(bound) >= solver_infinity ? std::copysign(unbounded, bound) : bound;
}

/// Up to here every whole number, and the difference of any two, is a double.
inline constexpr double largest_value = 0x1p52;

/// The numbers from `lower` to `upper`, either of which may be infinite: all of them for a real,
/// just those two for a spin, and otherwise the whole ones.
struct Domain {
    double lower = 0;
    double upper = 1;
    bool spin = false;
    bool real = false;

    /// Whether its values can be counted through, or spelled in bits.
    [[nodiscard]] bool is_enumerable() const {
        return !real && lower >= -largest_value && upper <= largest_value;
    }

    /// The value that is nearest to `value`. It is not for a spin.
    [[nodiscard]] double nearest(double value) const {
        const double finite = std::clamp(value, -solver_infinity, solver_infinity);
        return std::clamp(real ? finite : std::round(finite), lower, upper) + 0.0;  // never -0
    }

    // An enumerable value is `lower` plus the weights of its bits: 1, 2, 4, ... and a last that
    // reaches `upper`. Any other has no bits.

    [[nodiscard]] std::size_t bit_count() const {
        if (!is_enumerable()) return 0;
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
    bool whole = true;
    const auto outwards = [&whole](double end, double side) {
        const bool is_exact = whole && std::abs(end) < largest_exact_whole;
        return is_exact ? end : end * (1 + side * std::copysign(few_roundings, end));
    };
    Interval range{1, 1};
    for (const Variable i : factors) {
        const Domain& domain = domains[i];
        whole = whole && (!domain.real || (std::floor(domain.lower) == domain.lower &&
                                           std::floor(domain.upper) == domain.upper));
        range = range * Interval{domain.lower, domain.upper};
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
    /// The user did not state it: it stands in for the `SpecialSet` whose name it bears.
    bool lowered = false;

    [[nodiscard]] bool is_hard() const { return weight == unbounded; }
    [[nodiscard]] double bound(double side) const { return side > 0 ? upper : lower; }
};

/// Variables that are 0 unless they are switched on: at most one of an SOS1, at most two neighbours
/// of an SOS2, or a single semi-continuous or semi-integer one. A search sees only the hidden bits
/// and the rows that `lower_special_sets` makes of it. Scoring looks at the members themselves.
struct SpecialSet {
    enum class Type : std::uint8_t { semi, sos1, sos2 };

    Type type = Type::sos1;
    std::string name;
    Indices members{};                   ///< in the order of their weights
    Interval on{-unbounded, unbounded};  ///< where a member lies that is switched on
    /// Hidden bit `first_bit + k` switches on `width()` members, from the k-th.
    Variable first_bit = 0;

    [[nodiscard]] std::size_t width() const { return type == Type::sos2 ? 2 : 1; }
    /// None if the set rules nothing out.
    [[nodiscard]] std::size_t bit_count() const;
    /// How far the members must move in all for the set to hold.
    [[nodiscard]] double violation(const Values& values) const;
};

class Headroom;

/// A polynomial objective over integers and reals, with rows, as its user stated it.
struct Constrained {
    std::vector<Domain> domains;
    /// `domains` without the bounds that rows imply, or empty if `close_domains` added none.
    std::vector<Domain> stated_domains;
    Polynomial objective;
    Polynomial sides;  ///< the left sides of all rows, one after another
    std::vector<Constraint> rows;
    std::vector<SpecialSet> sets;
    /// So many of the last `domains` belong to the sets. Users never see or give their values.
    std::size_t hidden_bits = 0;
    /// A further hard row, which only WBO has: the score, which is minimised, stays below this.
    double top_cost = unbounded;
    /// Whether a hard row must also pass dimod's test, which adds its terms in doubles and in
    /// order.
    bool must_suit_dimod = false;

    [[nodiscard]] std::size_t size() const { return domains.size(); }
    [[nodiscard]] std::size_t stated_size() const { return domains.size() - hidden_bits; }
    [[nodiscard]] bool is_enumerable() const {
        return std::ranges::all_of(domains, &Domain::is_enumerable);
    }
    [[nodiscard]] bool has_reals() const { return std::ranges::any_of(domains, &Domain::real); }
    [[nodiscard]] bool has_reals(const Constraint& row) const;
    /// Whether some variable improves the objective without end, and no row minds. The model is
    /// then unbounded if it is feasible.
    [[nodiscard]] bool has_open_ray(Sense sense) const;

    /// Removes the noise of a numerical method: makes integers whole, puts values within their
    /// bounds, and makes a member of a set that is nearly 0 exactly so. Then sets the hidden bits.
    void tidy(Values& values) const;

    // The binary expansion, for a QUBO: the bits of each variable in turn. One that has no bits
    // is as near to 0 as it can be.
    [[nodiscard]] std::size_t bit_count() const;
    [[nodiscard]] Values values_of(const Bits& bits) const;
    [[nodiscard]] Bits bits_of(const Values& values) const;

    /// The objective, made worse by what the broken soft rows cost.
    [[nodiscard]] Value score(const Values& values, Sense sense) const;
    /// A score that no point in `box` beats. It may be infinite.
    [[nodiscard]] Value best_score(const std::vector<Domain>& box, Sense sense) const;

    /// By how much `row` may miss `bound` and still hold, beyond the rounding of its own numbers.
    [[nodiscard]] double tolerance(const Constraint& row, double bound) const;
    /// What the points of `box` leave of the upper bound of `row`, or if `side` is -1 of the lower.
    [[nodiscard]] Headroom headroom(const Constraint& row, double side,
                                    const std::vector<Domain>& box) const;
    /// By how much `row` is broken, or 0 if it holds.
    [[nodiscard]] double violation(const Constraint& row, const Values& values) const;
    [[nodiscard]] double top_cost_violation(const Values& values) const;
    /// The sum of the violations of the hard rows and the sets.
    [[nodiscard]] double infeasibility(const Values& values) const;
};

/// The domains, each with the bound that the hard rows imply, if any, where it lacks one.
std::vector<Domain> implied_domains(const Constrained& model);

/// Makes a model ready to search: its integers get their implied bounds, and its sets are lowered.
/// Throws InputError, naming a variable, if a product cannot be scored exactly.
void close_domains(Constrained& model, const Labels& labels);

/// Lets the variable be 0 as well as within its bounds, which makes it semi-continuous.
void allow_zero(Constrained& model, Variable variable, std::string_view name);

/// Adds the hidden bits and the rows of the sets. `implied` are the `implied_domains`.
void lower_special_sets(Constrained& model, const std::vector<Domain>& implied);

/// Throws InputError, naming the first variable that is not enumerable. `user` needs them all to
/// be.
void require_enumerable(const Constrained& model, const Labels& labels, const std::string& user);

}  // namespace qals
