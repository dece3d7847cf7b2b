#include "rows/point.hpp"

#include <bit>
#include <cmath>

#include "base/random.hpp"

namespace qals::constrained {

Point::Point(const IndexedProgram& indexed)
    : indexed_(indexed),
      values_(indexed.program.costs.size()),
      rows_(indexed.program.rows.size()),
      is_changed_(indexed.size()) {
    for (std::size_t r = 0; r < rows_.size(); ++r) {
        const Row& row = indexed.row(r);
        RowState& state = rows_[r];
        state.price = {row.lower, row.upper};
        if (row.is_hard()) {
            state.lower = row.lower;
            state.upper = row.upper;
        } else {
            (row.squared ? state.price.square : state.price.linear) = row.weight;
        }
    }
}

void Point::jump(const Values& values) {
    std::ranges::copy(values, values_.begin());
    recompute(true);
    record_ = {values};
    record_to_beat_ = unbounded;
    checked_objective_ = totals_.objective;
    note_violation();
}

void Point::recompute(bool is_lenient) {
    const Program& program = indexed_.program;
    fields_.assign(program.costs.begin(), program.costs.begin() + std::ssize(program.domains));
    totals_ = {};
    for (Variable i = 0; i < program.size(); ++i) {
        if (values_[i] == 0) continue;
        totals_.objective += values_[i] * (fields_[i] + program.squares[i] * values_[i]);
        add_to_fields(i, values_[i]);
    }
    for (auto p = static_cast<Variable>(program.size()); p < values_.size(); ++p) {
        values_[p] = program.product(p, values_);
        totals_.objective += program.costs[p] * values_[p];
    }
    for (Variable r = 0; r < rows_.size(); ++r) {
        const Row& row = program.rows[r];
        RowState& state = rows_[r];
        state.activity = 0;
        double magnitude = indexed_.scales[r].mean;
        for (const auto& [column, weight] : row.entries) {
            state.activity += weight * values_[column];
            magnitude += std::abs(weight * values_[column]);
        }
        if (row.has_reals && row.is_hard()) {
            const double noise = rounding_noise * magnitude;
            const double wanted = noise + (is_lenient ? std::abs(overshoot(r)) : 0);
            // Scoring allows for the rounding of the terms, whatever the tolerance.
            const double most = row.tolerance + std::min(few_roundings * magnitude / 2, 1e-7);
            const double leeway = wanted <= most ? wanted : std::min(noise, most);
            state.lower = row.lower - leeway;
            state.upper = row.upper + leeway;
        }
        state.charge = state.price.at(state.activity);
        (r < indexed_.hard_rows ? totals_.penalty : totals_.objective) += state.charge;
        totals_.broken += state.is_broken_at(state.activity);
    }
    settled_ = totals_;
    work += indexed_.pass_work();
    constexpr Work passes_between = 32;
    recompute_at_ = work + passes_between * indexed_.pass_work();
}

/// A record that owed its feasibility or its objective to drift would shut out the true ones.
void Point::clear_drift() {
    if (record_.is_feasible() && record_.objective != checked_objective_) {
        Point check(indexed_);
        check.jump(record_.values);
        record_ = std::move(check.record_);
        record_to_beat_ = check.record_to_beat_;
        checked_objective_ = record_.objective;
        work += 2 * check.work;
    }
    if (work >= recompute_at_) recompute(false);
}

double Point::slope(Variable i, double by) {
    double field = fields_[i] + indexed_.program.squares[i] * (2 * values_[i] + by);
    const Variable* cofactor = indexed_.cofactors_of[i].data();
    for (double term : indexed_.weights_of[i]) {
        for (Variable left = *cofactor++; left > 0; --left, ++cofactor) {
            const double value = values_[*cofactor / 2];
            term *= value + (value - 1) * (*cofactor % 2);
        }
        field += term;
    }
    work += indexed_.cofactors_of[i].size();
    if (indexed_.couplings.couplings() == 0) return field;
    for (const Step& step : steps_) {
        if (step.column < indexed_.size()) field += step.by * indexed_.coupling(i, step.column);
    }
    return field;
}

double Point::derivative(Variable product, Variable factor) const {
    double value = 1;
    double rate = 0;
    for (const Variable i : indexed_.program.factors(product)) {
        const double next = indexed_.program.domains[i].spin ? 2 * values_[i] - 1 : values_[i];
        rate = rate * next + (i == factor ? value : 0);
        value *= next;
    }
    return rate;
}

Totals Point::probe(Variable i, double by) {
    if (!indexed_.kept_products_of[i].empty()) {
        const Mark before = mark();
        try_step(i, by);
        const Totals after = totals_;
        undo_to(before);
        return after;
    }
    Totals after = totals_;
    after.objective += by * slope(i, by);
    const std::span<const Entry> column = indexed_.columns[i];
    for (const auto& [r, weight] : column) {
        const RowState& state = rows_[r];
        const double activity = state.activity + by * weight;
        const double change = state.price.at(activity) - state.charge;
        if (r < indexed_.hard_rows) {
            after.penalty += change;
            after.broken += state.is_broken_at(activity) - state.is_broken_at(state.activity);
        } else {
            after.objective += change;
        }
    }
    work += 8 + 2 * (column.size() + steps_.size());
    return after;
}

void Point::try_step(Variable i, double by) {
    totals_.objective += by * slope(i, by);
    indexed_.has_reals ? set_column(i, indexed_.program.landing(i, values_[i], by))
                       : shift_column(i, by);
    const std::span<const Variable> products = indexed_.kept_products_of[i];
    for (const Variable p : products) {
        const double value = indexed_.program.product(p, values_);
        const double change = value - values_[p];
        if (change == 0) continue;
        totals_.objective += change * indexed_.program.costs[p];
        indexed_.has_reals ? set_column(p, value) : shift_column(p, change);
    }
    work += 4 * products.size() + steps_.size();
}

void Point::set_column(Variable column, double value) {
    origins_.push_back(values_[column]);
    shift_column(column, value - values_[column]);
    values_[column] = value;
}

void Point::shift_column(Variable column, double by) {
    values_[column] += by;
    steps_.push_back({column, by});
    const std::span<const Entry> entries = indexed_.columns[column];
    for (const auto& [r, weight] : entries) {
        RowState& state = rows_[r];
        touches_.push_back({r, state.activity, state.charge});
        const double activity = state.activity + by * weight;
        const double charge = state.price.at(activity);
        (r < indexed_.hard_rows ? totals_.penalty : totals_.objective) += charge - state.charge;
        totals_.broken += state.is_broken_at(activity) - state.is_broken_at(state.activity);
        state.activity = activity;
        state.charge = charge;
    }
    work += 12 + 5 * entries.size();
}

void Point::undo_to(const Mark& mark) {
    const auto& [steps, touches, totals] = mark;
    for (; origins_.size() > steps; origins_.pop_back(), steps_.pop_back())
        values_[steps_.back().column] = origins_.back();
    for (; steps_.size() > steps; steps_.pop_back())
        values_[steps_.back().column] -= steps_.back().by;
    for (; touches_.size() > touches; touches_.pop_back()) {
        const Touch& touch = touches_.back();
        rows_[touch.row].activity = touch.activity;
        rows_[touch.row].charge = touch.charge;
    }
    totals_ = totals;
}

std::uint64_t Point::digest() const {
    std::uint64_t sum = 0;
    for (const auto& [i, by] : steps_) {
        if (i >= indexed_.size() || indexed_.program.domains[i].real) continue;
        sum += derive_seed(std::bit_cast<std::uint64_t>(by), i);
    }
    return sum;
}

void Point::commit() {
    for (const auto& [column, by] : steps_) {
        if (column >= indexed_.size()) continue;
        add_to_fields(column, by);
        mark_changed(column);
    }
    steps_.clear();
    origins_.clear();
    touches_.clear();
    settled_ = totals_;
}

void Point::add_to_fields(Variable i, double by) {
    const Qubo::Row row = indexed_.couplings.row(i);
    double* const fields = fields_.data();
    if (indexed_.couplings.has_full_rows()) {
        for (std::size_t j = 0; j < row.size(); ++j) fields[j] += by * row.weights[j];
    } else {
        for (std::size_t k = 0; k < row.size(); ++k)
            fields[row.neighbours[k]] += by * row.weights[k];
    }
    work += row.size() / 2;
}

void Point::set_price(Variable row, const Price& price) {
    RowState& state = rows_[row];
    state.price = price;
    const double charge = price.at(state.activity);
    settled_.penalty = totals_.penalty += charge - std::exchange(state.charge, charge);
}

void Point::mark_changed(Variable i) {
    if (std::exchange(is_changed_[i], 1) == 0) changed_.push_back(i);
}

void Point::keep(double violation) {
    for (const Variable i : changed_) {
        record_.values[i] = values_[i];
        is_changed_[i] = 0;
    }
    changed_.clear();
    for (const Step& step : steps_) {
        if (step.column >= indexed_.size()) continue;
        record_.values[step.column] = values_[step.column];
        mark_changed(step.column);  // the trial may yet be undone
    }
    record_.violation = violation;
    record_.objective = totals_.objective;
    if (violation == 0) record_to_beat_ = totals_.objective - indexed_.finest_gain;
}

void Point::note_violation() {
    note();
    if (!indexed_.sliders.empty()) clear_drift();
    if (totals_.broken == 0 || record_.is_feasible()) return;
    double violation = 0;
    for (Variable r = 0; r < indexed_.hard_rows; ++r) violation += std::abs(excess(r));
    work += indexed_.hard_rows;
    if (Finding{{}, violation, totals_.objective}.beats(record_, 0)) keep(violation);
}

void Point::transfer(Archive& archive) {
    archive(values_, fields_, rows_, totals_, record_, record_to_beat_, changed_, is_changed_,
            work);
    if (!indexed_.sliders.empty()) archive(recompute_at_, checked_objective_);
    settled_ = totals_;
    Archive::require(values_.size() == indexed_.program.costs.size() &&
                     rows_.size() == indexed_.program.rows.size());
}

}  // namespace qals::constrained
