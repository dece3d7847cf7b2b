#pragma once

#include <vector>

#include "base/archive.hpp"
#include "model/interval.hpp"

namespace qals {

/// Bounds on a model's rows and objective while its variables are set in a given order. They allow
/// for rounding, so they hold for the input exactly as it is.
///
/// A monomial counts with its widest interval until one factor is left. It then joins that
/// variable's coefficient, where it can cancel against others.
class PartialBounds {
public:
    /// Rounded down, a bound is safe. Rounded up, it is the most that exact sums could show.
    enum class Rounding : std::int8_t { down = -1, up = 1 };

    /// `model` must outlive this.
    PartialBounds(const Constrained& model, Sense sense, const Indices& order);

    /// Sets the next variable of the order to `values[i]`.
    void set(Variable i, const Values& values);
    /// Confines the next variable. It must be undone before that is set.
    void confine(Variable i, Interval range);
    [[nodiscard]] std::size_t mark() const { return trail_.size(); }
    void undo_to(std::size_t mark);

    /// Whether a hard row that has changed since `mark` is sure to break.
    [[nodiscard]] bool broke_since(std::size_t mark) const;
    [[nodiscard]] double least_infeasibility(Rounding rounding = Rounding::down) const;
    /// Of the score, negated if that is maximised.
    [[nodiscard]] double least_cost(Rounding rounding = Rounding::down) const;
    /// Whether the objective so far gains from a high value of the next variable.
    [[nodiscard]] bool favours_high(Variable i) const;
    /// Nominal nanoseconds for setting `i` and asking for the cost.
    [[nodiscard]] std::uint64_t work_of(Variable i) const;

    void transfer(Archive& archive);

private:
    /// A row, or after all rows the objective.
    struct Sum {
        double magnitude = 0;
        double roundings = 8;
        bool whole = true;
        double margin = 0;
        Interval tolerance;
    };
    /// A variable's coefficient in a sum.
    struct Coefficient {
        std::size_t sum;
        std::size_t cell;
    };
    struct Product {
        Monomial term;
        Interval widest;
        Coefficient into;
        Variable last;  ///< whose coefficient it joins, or `no_variable` if it joins the constant
    };
    struct Change {
        std::uint64_t cell;
        double before;
    };
    static constexpr Variable no_variable = ~Variable{0};

    void add_monomial(std::size_t sum, const Monomial& term, const Indices& ranks);
    Coefficient coefficient_of(Variable i, std::size_t sum);
    void add_to_coefficient(const Coefficient& coefficient, Variable i, double amount);
    void replace(std::size_t sum, Interval before, Interval after);
    void write(std::size_t cell, double value);
    void choose_margins();
    [[nodiscard]] double least_violation(std::size_t row, Rounding rounding = Rounding::down) const;
    [[nodiscard]] Interval range_of(Variable i) const {
        return {model_.domains[i].lower, model_.domains[i].upper};
    }

    const Constrained& model_;
    std::vector<Sum> sums_;
    std::vector<std::size_t> soft_rows_;
    std::vector<std::vector<Coefficient>> coefficients_;  ///< of each variable
    std::vector<std::vector<Product>> products_;          ///< that each variable resolves
    std::vector<double> cells_;  ///< the least and the most of each sum, then the coefficients
    std::vector<Change> trail_;
};

}  // namespace qals
