#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "base/value.hpp"
#include "model/kind.hpp"
#include "model/label.hpp"
#include "model/polynomial.hpp"

namespace qals {

inline constexpr double unbounded = std::numeric_limits<double>::infinity();

/// The whole numbers from `lower` to `upper`, or for a spin just those two.
struct Domain {
    double lower = 0;
    double upper = 1;
    bool spin = false;

    // A value is `lower` plus the weights of its bits: 1, 2, 4, ... and a last that reaches
    // `upper`.
    [[nodiscard]] std::size_t bit_count() const;
    [[nodiscard]] double bit_weight(std::size_t bit) const;
};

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
