#include "search/guided/row_prices.hpp"

namespace qals::guided {

RowPrices::RowPrices(const constrained::IndexedProgram& indexed, constrained::Point& point)
    : indexed_(indexed), multipliers_(indexed.hard_rows), stiffness_(indexed.hard_rows) {
    for (Variable r = 0; r < indexed.hard_rows; ++r) stiffness_[r] = natural_stiffness(r);
    for (const Variable group : indexed.groups) stiffness_[group] = 0;
    for (Variable r = 0; r < indexed.hard_rows; ++r) {
        if (stiffness_[r] > 0) post(r, point);
    }
}

void RowPrices::adapt(constrained::Point& point) {
    constexpr double if_broken = 1.6;
    constexpr double if_another_is_broken = 1.05;
    constexpr double if_all_hold = 0.85;
    constexpr double pull = 0.5;
    // A short row is either kept or broken outright, so it has no price at the margin.
    constexpr std::size_t shortest_priced = 8;

    const double otherwise = point.totals().broken > 0 ? if_another_is_broken : if_all_hold;
    for (Variable r = 0; r < stiffness_.size(); ++r) {
        double& stiffness = stiffness_[r];
        if (stiffness == 0) continue;
        const constrained::Row& row = indexed_.row(r);
        if (row.entries.size() >= shortest_priced) {
            const double shifted = point.activity(r) + multipliers_[r] / stiffness;
            const double beyond = shifted - std::min(std::max(shifted, row.lower), row.upper);
            multipliers_[r] += pull * (stiffness * beyond - multipliers_[r]);
            if (std::abs(multipliers_[r]) < 1e-6 * stiffness * indexed_.scales[r].mean) {
                multipliers_[r] = 0;
            }
        }
        const double natural = natural_stiffness(r);
        stiffness *= point.excess(r) != 0 ? if_broken : otherwise;
        stiffness = std::min(std::max(stiffness, 1e-3 * natural), 1e9 * natural);
        post(r, point);
    }
}

double RowPrices::natural_stiffness(Variable r) const {
    return indexed_.typical_cost / indexed_.scales[r].mean / indexed_.scales[r].mean;
}

void RowPrices::post(Variable r, constrained::Point& point) const {
    const double shift = multipliers_[r] / stiffness_[r];
    const constrained::Row& row = indexed_.row(r);
    point.set_price(r, {row.lower - shift, row.upper - shift, 0, stiffness_[r] / 2});
}

void RowPrices::transfer(Archive& archive) {
    archive(multipliers_, stiffness_);
    Archive::require(multipliers_.size() == indexed_.hard_rows &&
                     stiffness_.size() == indexed_.hard_rows);
}

}  // namespace qals::guided
