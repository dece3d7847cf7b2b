#pragma once

#include <functional>
#include <vector>

#include "base/archive.hpp"
#include "base/magnitudes.hpp"
#include "model/constrained.hpp"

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
    PartialBounds(const Constrained& model, Sense sense, const Indices& order)
        : model_(model),
          sums_(model.rows.size() + 1),
          coefficients_(model.size()),
          products_(model.size()),
          cells_(2 * sums_.size()) {
        Indices ranks(model.size());
        for (Variable k = 0; k < order.size(); ++k) ranks[order[k]] = k;
        for (std::size_t r = 0; r < model.rows.size(); ++r) {
            const Constraint& row = model.rows[r];
            for (std::size_t k = row.begin; k < row.end; ++k)
                add_monomial(r, model.sides[k], ranks);
            if (!row.is_hard()) soft_rows_.push_back(r);
        }
        for (std::size_t k = 0; k < model.objective.size(); ++k) {
            const auto [factors, weight] = model.objective[k];
            add_monomial(model.rows.size(), {factors, as_cost(weight, sense)}, ranks);
        }
        trail_ = {};
        choose_margins();
    }

    /// Sets the next variable of the order to `values[i]`.
    void set(Variable i, const Values& values) {
        confine(i, {values[i], values[i]});
        for (const Product& product : products_[i]) {
            double amount = product.term.weight;
            for (const Variable j : product.term.factors)
                amount *= j == product.last ? 1 : values[j];
            const bool constant = product.last == no_variable;
            replace(product.into.sum, product.widest,
                    constant ? Interval{amount, amount} : Interval{});
            if (!constant && amount != 0) add_to_coefficient(product.into, product.last, amount);
        }
    }

    /// Confines the next variable. It must be undone before that is set.
    void confine(Variable i, Interval range) {
        for (const auto& [sum, cell] : coefficients_[i]) {
            replace(sum, range_times(range_of(i), cells_[cell]), range_times(range, cells_[cell]));
        }
    }

    [[nodiscard]] std::size_t mark() const { return trail_.size(); }

    void undo_to(std::size_t mark) {
        for (; trail_.size() > mark; trail_.pop_back()) {
            cells_[trail_.back().cell] = trail_.back().before;
        }
    }

    /// Whether a hard row that has changed since `mark` is sure to break.
    [[nodiscard]] bool broke_since(std::size_t mark) const {
        return std::ranges::any_of(std::span(trail_).subspan(mark), [this](const Undo& change) {
            const std::size_t row = change.cell / 2;
            return row < model_.rows.size() && model_.rows[row].is_hard() &&
                   least_violation(row) > 0;
        });
    }

    /// Added up in the model's own order, so that rounding cannot lift it above the model's sum.
    [[nodiscard]] double least_infeasibility(Rounding rounding = Rounding::down) const {
        double total = 0;
        for (std::size_t r = 0; r < model_.rows.size(); ++r) {
            if (model_.rows[r].is_hard()) total += least_violation(r, rounding);
        }
        return total;
    }

    /// Of the score, negated if that is maximised.
    [[nodiscard]] double least_cost(Rounding rounding = Rounding::down) const {
        double cost = cells_[2 * model_.rows.size()];
        for (const std::size_t r : soft_rows_) {
            const double amount = least_violation(r);
            cost += model_.rows[r].weight * amount * (model_.rows[r].squared ? amount : 1);
        }
        return cost + static_cast<int>(rounding) * sums_.back().margin;
    }

    /// Whether the objective so far gains from a high value of the next variable.
    [[nodiscard]] bool favours_high(Variable i) const {
        const std::vector<Coefficient>& known = coefficients_[i];
        return !known.empty() && known.back().sum == model_.rows.size() &&
               cells_[known.back().cell] < 0;
    }

    /// Nominal nanoseconds for setting `i` and asking for the cost.
    [[nodiscard]] std::uint64_t work_of(Variable i) const {
        return 20 + 8 * coefficients_[i].size() + 12 * products_[i].size() + 3 * soft_rows_.size();
    }

    void transfer(Archive& archive) {
        const std::size_t count = cells_.size();
        archive(cells_, trail_);
        Archive::require(
            cells_.size() == count &&
            std::ranges::all_of(trail_, [count](const Undo& one) { return one.cell < count; }));
    }

private:
    /// A row, or after all rows the objective.
    struct Sum {
        double magnitude = 0;
        double roundings = 8;
        Magnitudes numbers;      ///< its weights and bounds
        bool may_round = false;  ///< since a soft row that it charges for does
        double margin = 0;
        Interval tolerance;

        /// Sums on the way stay within four times the magnitude, and each rounding is far
        /// smaller than the share allowed for it here.
        void choose_margin() {
            constexpr double share_per_rounding = 0x1p-49;
            if (!may_round && numbers.are_exact_up_to(4 * magnitude)) return;
            margin =
                magnitude * share_per_rounding * roundings + std::numeric_limits<double>::min();
        }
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
    struct Undo {
        std::uint64_t cell;
        double before;
    };
    static constexpr Variable no_variable = ~Variable{0};

    void add_monomial(std::size_t sum, const Monomial& term, const Indices& ranks) {
        const Interval widest = interval_of(term, model_.domains);
        double magnitude = std::abs(term.weight);
        for (const Variable i : term.factors) magnitude *= std::max(range_of(i).magnitude(), 1.0);
        sums_[sum].magnitude += magnitude;
        sums_[sum].roundings += static_cast<double>(2 + term.factors.size());
        sums_[sum].numbers.add(term.weight);

        Indices factors(term.factors.begin(), term.factors.end());
        std::ranges::sort(factors, std::greater{}, [&](Variable i) { return ranks[i]; });
        if (factors.size() == 1) {
            return add_to_coefficient(coefficient_of(factors[0], sum), factors[0], term.weight);
        }
        replace(sum, {}, widest);
        if (factors.empty()) return;
        products_[factors[1]].push_back(
            factors[0] == factors[1]
                ? Product{term, widest, {sum, 0}, no_variable}
                : Product{term, widest, coefficient_of(factors[0], sum), factors[0]});
    }

    Coefficient coefficient_of(Variable i, std::size_t sum) {
        std::vector<Coefficient>& known = coefficients_[i];
        if (known.empty() || known.back().sum != sum) {
            known.push_back({sum, cells_.size()});
            cells_.push_back(0);
        }
        return known.back();
    }

    void add_to_coefficient(const Coefficient& coefficient, Variable i, double amount) {
        const double before = cells_[coefficient.cell];
        write(coefficient.cell, before + amount);
        replace(coefficient.sum, range_times(range_of(i), before),
                range_times(range_of(i), before + amount));
    }

    void replace(std::size_t sum, Interval before, Interval after) {
        if (after.least != before.least)
            write(2 * sum, cells_[2 * sum] + (after.least - before.least));
        // Only the objective's least is of use.
        if (after.most == before.most || sum == model_.rows.size()) return;
        write(2 * sum + 1, cells_[2 * sum + 1] + (after.most - before.most));
    }

    void write(std::size_t cell, double value) {
        trail_.push_back({cell, cells_[cell]});
        cells_[cell] = value;
    }

    /// Whole numbers of modest size are never rounded, and then a tie can be cut off too. Any other
    /// sum's margin also covers the rounding of its weights, for which `Headroom` allows.
    void choose_margins() {
        Sum& objective = sums_.back();
        for (std::size_t r = 0; r < model_.rows.size(); ++r) {
            const Constraint& row = model_.rows[r];
            Sum& sum = sums_[r];
            for (const double bound : {row.lower, row.upper}) {
                if (std::isinf(bound)) continue;
                sum.magnitude += std::abs(bound);
                sum.numbers.add(bound);
            }
            sum.tolerance = {model_.tolerance(row, row.lower), model_.tolerance(row, row.upper)};
            sum.choose_margin();
            if (row.is_hard()) continue;
            objective.magnitude += row.weight * sum.magnitude * (row.squared ? sum.magnitude : 1);
            objective.roundings += 1;
            objective.numbers.add(row.weight);
            objective.may_round = objective.may_round || sum.margin > 0;
        }
        objective.choose_margin();
    }

    [[nodiscard]] double least_violation(std::size_t row,
                                         Rounding rounding = Rounding::down) const {
        const Sum& sum = sums_[row];
        const double margin = static_cast<int>(rounding) * sum.margin;
        const double under = model_.rows[row].lower - cells_[2 * row + 1] + margin;
        const double over = cells_[2 * row] - model_.rows[row].upper + margin;
        return std::max(under > sum.tolerance.least ? under : 0,
                        over > sum.tolerance.most ? over : 0);
    }

    [[nodiscard]] Interval range_of(Variable i) const {
        return {model_.domains[i].lower, model_.domains[i].upper};
    }

    static Interval range_times(Interval range, double factor) {
        const double from = factor * range.least;
        const double to = factor * range.most;
        return {std::min(from, to), std::max(from, to)};
    }

    const Constrained& model_;
    std::vector<Sum> sums_;
    std::vector<std::size_t> soft_rows_;
    std::vector<std::vector<Coefficient>> coefficients_;  ///< of each variable
    std::vector<std::vector<Product>> products_;          ///< that each variable resolves
    std::vector<double> cells_;  ///< the least and the most of each sum, then the coefficients
    std::vector<Undo> trail_;
};

}  // namespace qals
