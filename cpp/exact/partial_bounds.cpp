#include "exact/partial_bounds.hpp"

#include <functional>

#include "base/exact_sum.hpp"

namespace qals {
namespace {

Interval range_times(Interval range, double factor) {
    const double from = factor * range.least;
    const double to = factor * range.most;
    return {std::min(from, to), std::max(from, to)};
}

}  // namespace

PartialBounds::PartialBounds(const Constrained& model, Sense sense, const Indices& order)
    : model_(model),
      sums_(model.rows.size() + 1),
      coefficients_(model.size()),
      products_(model.size()),
      cells_(2 * sums_.size()) {
    Indices ranks(model.size());
    for (Variable k = 0; k < order.size(); ++k) ranks[order[k]] = k;
    for (std::size_t r = 0; r < model.rows.size(); ++r) {
        const Constraint& row = model.rows[r];
        for (std::size_t k = row.begin; k < row.end; ++k) add_monomial(r, model.sides[k], ranks);
        if (!row.is_hard()) soft_rows_.push_back(r);
    }
    for (std::size_t k = 0; k < model.objective.size(); ++k) {
        const auto [factors, weight] = model.objective[k];
        add_monomial(model.rows.size(), {factors, as_cost(weight, sense)}, ranks);
    }
    trail_ = {};
    choose_margins();
}

void PartialBounds::add_monomial(std::size_t sum, const Monomial& term, const Indices& ranks) {
    const Interval widest = interval_of(term, model_.domains);
    double magnitude = std::abs(term.weight);
    for (const Variable i : term.factors) magnitude *= std::max(range_of(i).magnitude(), 1.0);
    sums_[sum].magnitude += magnitude;
    sums_[sum].roundings += static_cast<double>(2 + term.factors.size());
    sums_[sum].whole = sums_[sum].whole && is_whole(term.weight);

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

PartialBounds::Coefficient PartialBounds::coefficient_of(Variable i, std::size_t sum) {
    std::vector<Coefficient>& known = coefficients_[i];
    if (known.empty() || known.back().sum != sum) {
        known.push_back({sum, cells_.size()});
        cells_.push_back(0);
    }
    return known.back();
}

/// Whole numbers of modest size are never rounded, and then a tie can be cut off too. Any other
/// sum's margin also covers the rounding of its weights, for which `Headroom` allows.
void PartialBounds::choose_margins() {
    const auto settle = [](Sum& sum) {
        sum.whole = sum.whole && sum.magnitude < 0x1p51;
        if (sum.whole) return;
        sum.margin = sum.magnitude * 0x1p-49 * sum.roundings + std::numeric_limits<double>::min();
    };
    Sum& objective = sums_.back();
    for (std::size_t r = 0; r < model_.rows.size(); ++r) {
        const Constraint& row = model_.rows[r];
        Sum& sum = sums_[r];
        for (const double bound : {row.lower, row.upper}) {
            if (std::isinf(bound)) continue;
            sum.magnitude += std::abs(bound);
            sum.whole = sum.whole && is_whole(bound);
        }
        sum.tolerance = {model_.tolerance(row, row.lower), model_.tolerance(row, row.upper)};
        settle(sum);
        if (row.is_hard()) continue;
        objective.magnitude += row.weight * sum.magnitude * (row.squared ? sum.magnitude : 1);
        objective.roundings += 1;
        objective.whole = objective.whole && sum.whole && is_whole(row.weight);
    }
    settle(objective);
}

void PartialBounds::set(Variable i, const Values& values) {
    confine(i, {values[i], values[i]});
    for (const Product& product : products_[i]) {
        double amount = product.term.weight;
        for (const Variable j : product.term.factors) amount *= j == product.last ? 1 : values[j];
        const bool constant = product.last == no_variable;
        replace(product.into.sum, product.widest, constant ? Interval{amount, amount} : Interval{});
        if (!constant && amount != 0) add_to_coefficient(product.into, product.last, amount);
    }
}

void PartialBounds::confine(Variable i, Interval range) {
    for (const auto& [sum, cell] : coefficients_[i]) {
        replace(sum, range_times(range_of(i), cells_[cell]), range_times(range, cells_[cell]));
    }
}

void PartialBounds::add_to_coefficient(const Coefficient& coefficient, Variable i, double amount) {
    const double before = cells_[coefficient.cell];
    write(coefficient.cell, before + amount);
    replace(coefficient.sum, range_times(range_of(i), before),
            range_times(range_of(i), before + amount));
}

void PartialBounds::replace(std::size_t sum, Interval before, Interval after) {
    if (after.least != before.least) write(2 * sum, cells_[2 * sum] + (after.least - before.least));
    // Only the objective's least is of use.
    if (after.most == before.most || sum == model_.rows.size()) return;
    write(2 * sum + 1, cells_[2 * sum + 1] + (after.most - before.most));
}

void PartialBounds::write(std::size_t cell, double value) {
    trail_.push_back({cell, cells_[cell]});
    cells_[cell] = value;
}

void PartialBounds::undo_to(std::size_t mark) {
    for (; trail_.size() > mark; trail_.pop_back()) {
        cells_[trail_.back().cell] = trail_.back().before;
    }
}

double PartialBounds::least_violation(std::size_t row, Rounding rounding) const {
    const Sum& sum = sums_[row];
    const double margin = static_cast<int>(rounding) * sum.margin;
    const double under = model_.rows[row].lower - cells_[2 * row + 1] + margin;
    const double over = cells_[2 * row] - model_.rows[row].upper + margin;
    return std::max(under > sum.tolerance.least ? under : 0, over > sum.tolerance.most ? over : 0);
}

bool PartialBounds::broke_since(std::size_t mark) const {
    return std::ranges::any_of(std::span(trail_).subspan(mark), [this](const Change& change) {
        const std::size_t row = change.cell / 2;
        return row < model_.rows.size() && model_.rows[row].is_hard() && least_violation(row) > 0;
    });
}

/// Added up in the model's own order, so that rounding cannot lift it above the model's sum.
double PartialBounds::least_infeasibility(Rounding rounding) const {
    double total = 0;
    for (std::size_t r = 0; r < model_.rows.size(); ++r) {
        if (model_.rows[r].is_hard()) total += least_violation(r, rounding);
    }
    return total;
}

double PartialBounds::least_cost(Rounding rounding) const {
    double cost = cells_[2 * model_.rows.size()];
    for (const std::size_t r : soft_rows_) {
        const double amount = least_violation(r);
        cost += model_.rows[r].weight * amount * (model_.rows[r].squared ? amount : 1);
    }
    return cost + static_cast<int>(rounding) * sums_.back().margin;
}

bool PartialBounds::favours_high(Variable i) const {
    const std::vector<Coefficient>& known = coefficients_[i];
    return !known.empty() && known.back().sum == model_.rows.size() &&
           cells_[known.back().cell] < 0;
}

std::uint64_t PartialBounds::work_of(Variable i) const {
    return 20 + 8 * coefficients_[i].size() + 12 * products_[i].size() + 3 * soft_rows_.size();
}

void PartialBounds::transfer(Archive& archive) {
    const std::size_t count = cells_.size();
    archive(cells_, trail_);
    Archive::require(
        cells_.size() == count &&
        std::ranges::all_of(trail_, [count](const Change& one) { return one.cell < count; }));
}

}  // namespace qals
