#pragma once

#include <utility>
#include <vector>

#include "model/constrained.hpp"
#include "model/quadratic.hpp"

namespace qals::constrained {

/// The share of a sum's terms within which it counts as exact. Thousands of roundings make as much.
inline constexpr double rounding_noise = 1e-13;

/// A column's weight in a row, or a row's weight in a column.
struct Entry {
    Variable index;
    double weight;
};

/// A `Constraint` that is linear in the columns. Its bounds include its tolerance, unless it
/// holds a real: a search would then settle at the edge of the tolerance, and not at the bound.
struct Row {
    std::vector<Entry> entries;
    double lower = -unbounded;
    double upper = unbounded;
    double weight = unbounded;
    bool squared = false;
    bool has_reals = false;
    double tolerance = 0;  ///< what the bounds do not include

    [[nodiscard]] bool is_hard() const { return weight == unbounded; }
    /// How far `activity` lies above the bounds, or if negative, below.
    [[nodiscard]] double overshoot(double activity) const {
        return activity - std::min(std::max(activity, lower), upper);
    }
    [[nodiscard]] bool is_whole() const;
    [[nodiscard]] bool is_whole_equality() const {
        return is_hard() && lower == upper && is_whole();
    }
    /// Adds up repeats, divides out a common factor and rounds the bounds of a whole row.
    void tidy();
};

/// A model in the engine's terms: minimised, without its constant, and with a spin as 0 or 1.
/// Its columns are the variables and then the products, whose values follow from the variables'.
struct Program {
    Program() = default;
    Program(const Constrained& model, Sense sense);

    std::vector<Domain> domains;    ///< `spin` says that in a product 0 counts as -1
    std::vector<Indices> products;  ///< those in rows, and those of degree three or more
    std::vector<double> costs;      ///< of each column
    std::vector<double> squares;    ///< the cost of each variable's square
    std::vector<Term> couplings;
    std::vector<Row> rows;

    [[nodiscard]] std::size_t size() const { return domains.size(); }
    [[nodiscard]] bool is_product(Variable column) const { return column >= size(); }
    [[nodiscard]] bool is_bit(Variable column) const {
        if (is_product(column) || domains[column].real) return false;
        return domains[column].lower == 0 && domains[column].upper == 1;
    }
    /// Whether `column` is a real, or has one as a factor.
    [[nodiscard]] bool is_real(Variable column) const {
        return std::ranges::any_of(variables_in(column),
                                   [this](Variable i) { return domains[i].real; });
    }
    [[nodiscard]] const Indices& factors(Variable column) const {
        return products[column - size()];
    }
    /// A product's factors, or else `column` itself, which must outlive the result.
    [[nodiscard]] std::span<const Variable> variables_in(const Variable& column) const {
        return is_product(column) ? std::span(factors(column)) : std::span(&column, 1);
    }
    [[nodiscard]] double product(Variable column, const Values& values) const {
        double value = 1;
        for (const Variable i : factors(column)) {
            value *= domains[i].spin ? 2 * values[i] - 1 : values[i];
        }
        return value;
    }
    [[nodiscard]] Interval interval(Variable column) const;
    /// Bounds on the activity of `row`.
    [[nodiscard]] Interval interval(const Row& row) const;
    [[nodiscard]] Values nearest_to_zero() const;
    /// Whether the objective and the rows are linear, and the rows hard.
    [[nodiscard]] bool is_linear() const;

    /// Where a step takes variable `i`. A real that is off a bound or zero only by rounding is put
    /// there exactly.
    [[nodiscard]] double landing(Variable i, double from, double by) const;
    /// Replaces the infinite bounds by the largest values that a search may try.
    void limit_domains();
};

}  // namespace qals::constrained
