#include "moves/chain.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace qals {

Chain::Chain(const Constrained& model, Sense sense)
    : model_(model), sign_(sense == Sense::min ? 1 : -1), uses_(model.size()) {
    const auto index = [this](std::uint32_t row, const Polynomial& terms, std::size_t k) {
        for (const Variable i : terms[k].factors) {
            std::vector<Use>& uses = uses_[i];
            const bool power = !uses.empty() && uses.back().row == row && uses.back().term == k;
            if (!power) uses.push_back({row, static_cast<std::uint32_t>(k)});
        }
    };
    std::uint32_t r = 0;
    for (const Constraint& row : model.rows) {
        for (std::size_t k = row.begin; k < row.end; ++k) index(r, model.sides, k);
        allowed_.push_back({row.lower - model.tolerance(row, row.lower),
                            row.upper + model.tolerance(row, row.upper)});
        ++r;
    }
    for (std::size_t k = 0; k < model.objective.size(); ++k) index(r, model.objective, k);
}

void Chain::reset(Values values) {
    values_ = std::move(values);
    sides_.assign(model_.rows.size(), 0);
    loss_ = 0;
    broken_ = 0;
    for (std::size_t r = 0; r < model_.rows.size(); ++r) {
        for (std::size_t k = model_.rows[r].begin; k < model_.rows[r].end; ++k) {
            double term = model_.sides[k].weight;
            for (const Variable i : model_.sides[k].factors) term *= values_[i];
            sides_[r] += term;
        }
        if (model_.rows[r].is_hard() && shortfall(r) != 0) ++broken_;
    }
    work_ = 20 * model_.size() + 4 * model_.sides.size();
}

void Chain::push(const Link& link) {
    before_.push_back({values_[link.variable], loss_, broken_, old_sides_.size()});
    for (const Use& use : uses_[link.variable]) {
        if (use.row == sides_.size()) {
            loss_ += sign_ * effect(model_.objective[use.term], link);
        } else {
            shift(use.row, effect(model_.sides[use.term], link));
        }
    }
    values_[link.variable] = link.value;
    links_.push_back(link);
    work_ += 20 + 8 * uses_[link.variable].size();
}

void Chain::pop() {
    const Before before = before_.back();
    for (; old_sides_.size() > before.old_sides; old_sides_.pop_back()) {
        sides_[old_sides_.back().row] = old_sides_.back().side;
    }
    values_[links_.back().variable] = before.value;
    loss_ = before.loss;
    broken_ = before.broken;
    links_.pop_back();
    before_.pop_back();
}

bool Chain::has_changed(Variable i) const {
    return std::ranges::any_of(links_, [i](const Link& link) { return link.variable == i; });
}

Indices Chain::rows_to_mend() const {
    constexpr std::size_t few = 4;
    Indices rows;
    for (const auto& [row, side] : old_sides_) {
        const bool hard = model_.rows[row].is_hard();
        const bool worse = std::abs(shortfall(row)) > (hard ? 0 : std::abs(shortfall(row, side)));
        if (worse && hard != feasible() && std::ranges::count(rows, row) == 0) rows.push_back(row);
        if (rows.size() == few) break;
    }
    return rows;
}

double Chain::effect(const Monomial& term, const Link& link) const {
    double before = 1;
    double after = 1;
    for (const Variable i : term.factors) {
        before *= values_[i];
        after *= i == link.variable ? link.value : values_[i];
    }
    return term.weight * (after - before);
}

double Chain::shortfall(std::size_t row, double side) const {
    if (side < allowed_[row].least) return model_.rows[row].lower - side;
    return side > allowed_[row].most ? model_.rows[row].upper - side : 0;
}

void Chain::shift(std::uint32_t row, double amount) {
    if (amount == 0) return;
    old_sides_.push_back({row, sides_[row]});
    const double before = std::abs(shortfall(row));
    sides_[row] += amount;
    const double after = std::abs(shortfall(row));
    const Constraint& constraint = model_.rows[row];
    if (constraint.is_hard()) {
        broken_ += after > 0 ? 1 : 0;
        broken_ -= before > 0 ? 1 : 0;
    } else {
        loss_ += constraint.weight * (after - before) * (constraint.squared ? after + before : 1);
    }
}

}  // namespace qals
