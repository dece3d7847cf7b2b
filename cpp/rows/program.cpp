#include "rows/program.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/exact_sum.hpp"

namespace qals::constrained {
namespace {

/// Writes a model's monomials in a program's columns.
class Translator {
public:
    explicit Translator(Program& program) : program_(program) {}

    void add_to_objective(const Monomial& term, double weight) {
        simplify(term.factors);
        if (factors_.size() > 2) {
            // Only a row needs to find its product again, and a look-up is slow.
            program_.products.push_back(factors_);
            program_.costs.push_back(weight);
        } else if (factors_.size() == 2) {
            add_pair(factors_[0], factors_[1], weight);
        } else if (factors_.size() == 1) {
            program_.costs[factors_[0]] += weight * scale(factors_[0]);
        }
    }

    /// Returns the constant that is left over.
    double add_to_row(const Monomial& term, Row& row) {
        simplify(term.factors);
        if (factors_.empty()) return term.weight;
        if (factors_.size() > 1) {
            row.entries.push_back({product_column(), term.weight});
            return 0;
        }
        row.entries.push_back({factors_[0], term.weight * scale(factors_[0])});
        return term.weight * shift(factors_[0]);
    }

private:
    // The model's value is the program's times the scale, plus the shift.
    [[nodiscard]] double scale(Variable i) const { return program_.domains[i].spin ? 2 : 1; }
    [[nodiscard]] double shift(Variable i) const { return 1 - scale(i); }

    /// Sorts the factors, with x x = x for a bit and s s = 1 for a spin.
    void simplify(std::span<const Variable> factors) {
        factors_.assign(factors.begin(), factors.end());
        std::ranges::sort(factors_);
        std::size_t kept = 0;
        for (const Variable i : factors_) {
            const bool repeated = kept > 0 && factors_[kept - 1] == i && program_.is_bit(i);
            if (!repeated) factors_[kept++] = i;
            if (repeated && program_.domains[i].spin) --kept;
        }
        factors_.resize(kept);
    }

    void add_pair(Variable i, Variable j, double weight) {
        if (i == j) {
            program_.squares[i] += weight;
            return;
        }
        program_.couplings.push_back({i, j, weight * scale(i) * scale(j)});
        program_.costs[i] += weight * scale(i) * shift(j);
        program_.costs[j] += weight * scale(j) * shift(i);
    }

    Variable product_column() {
        const auto next = static_cast<Variable>(program_.costs.size());
        const auto [place, is_new] = columns_.try_emplace(factors_, next);
        if (is_new) {
            program_.products.push_back(factors_);
            program_.costs.push_back(0);
        }
        return place->second;
    }

    Program& program_;
    Indices factors_;
    std::map<Indices, Variable> columns_;
};

/// A number that every weight is a whole multiple of, or 1 if none is plain to see.
double common_factor(const Row& row) {
    const double first = std::abs(row.entries.front().weight);
    const auto is_like_first = [first](const Entry& one) { return std::abs(one.weight) == first; };
    if (std::ranges::all_of(row.entries, is_like_first)) return first;
    return row.is_whole() ? static_cast<double>(common_divisor(row.entries, &Entry::weight)) : 1;
}

/// Activities are kept by deltas, and large ones drift by more than the tolerance unless they are
/// whole. So a hard row of short decimals is multiplied by a power of ten. `reach` is the size of
/// its terms, and `constant` what was moved into its bounds.
void make_whole(Row& row, double reach, double constant) {
    // 10^8 steps at this size drift by about a tenth of the tolerance.
    constexpr double harmless_reach = 0x1p16;
    if (!row.is_hard() || row.has_reals || reach < harmless_reach) return;
    double scale = 1;
    double heaviest = 0;
    for (const Entry& entry : row.entries) {
        scale = std::max(scale, decimal_scale(entry.weight).value_or(unbounded));
        heaviest = std::max(heaviest, std::abs(entry.weight));
        if (scale * heaviest >= most_decimal_units) return;
    }
    if (scale == 1) return;
    for (Entry& entry : row.entries) entry.weight = std::round(entry.weight * scale);
    const auto scaled = [&](double bound, double side) {
        const double rounding = few_roundings * scale * (std::abs(bound) + std::abs(constant));
        return scale * bound + side * std::min(rounding, 0.25);  // never as much as a step
    };
    row.lower = scaled(row.lower, -1);
    row.upper = scaled(row.upper, 1);
}

}  // namespace

bool Row::is_whole() const {
    return !has_reals && std::ranges::all_of(
                             entries, [](const Entry& one) { return qals::is_whole(one.weight); });
}

void Row::tidy() {
    if (!std::ranges::is_sorted(entries, {}, &Entry::index)) {
        std::ranges::stable_sort(entries, {}, &Entry::index);
    }
    for (std::size_t k = 1; k < entries.size(); ++k) {
        if (entries[k].index != entries[k - 1].index) continue;
        entries[k].weight += std::exchange(entries[k - 1].weight, 0);
    }
    std::erase_if(entries, [](const Entry& entry) { return entry.weight == 0; });
    if (entries.empty() || !is_hard()) return;
    const bool negative = std::ranges::all_of(entries, [](const Entry& e) { return e.weight < 0; });
    const double factor = (negative ? -1 : 1) * common_factor(*this);
    for (Entry& entry : entries) entry.weight /= factor;
    if (negative) std::swap(lower, upper);
    lower /= factor;
    upper /= factor;
    tolerance /= std::abs(factor);
    // A range with no whole number in it stays, so that the search can still come near.
    if (!is_whole() || std::ceil(lower) > std::floor(upper)) return;
    lower = std::ceil(lower);
    upper = std::floor(upper);
}

Program::Program(const Constrained& model, Sense sense)
    : domains(model.domains), costs(size()), squares(size()) {
    for (Domain& domain : domains) domain.lower = domain.spin ? 0 : domain.lower;
    Translator translator(*this);
    for (std::size_t k = 0; k < model.objective.size(); ++k) {
        const Monomial term = model.objective[k];
        if (term.weight == 0) continue;
        translator.add_to_objective(term, as_cost(term.weight, sense));
    }
    rows.reserve(model.rows.size());
    for (const Constraint& stated : model.rows) {
        Row& row = rows.emplace_back(
            Row{.entries = {}, .weight = stated.weight, .squared = stated.squared});
        row.entries.reserve(stated.end - stated.begin);
        double constant = 0;
        for (std::size_t k = stated.begin; k < stated.end; ++k) {
            constant += translator.add_to_row(model.sides[k], row);
        }
        // The rest of the tolerance is left for the rounding of activities that are kept by deltas.
        double used = row.is_hard() ? 0.9 : 0;
        row.has_reals = model.has_reals(stated);
        if (row.has_reals) {
            const double nearest = std::min(std::abs(stated.lower), std::abs(stated.upper));
            row.tolerance = std::exchange(used, 0) * model.tolerance(stated, nearest);
            // The run puts right the member of a set that is off by far more than this.
            if (stated.lowered) row.tolerance = 1e-9;
        }
        row.lower = stated.lower - constant - used * model.tolerance(stated, stated.lower);
        row.upper = stated.upper - constant + used * model.tolerance(stated, stated.upper);
        make_whole(row, interval(row).magnitude(), constant);
        row.tidy();
    }
}

Interval Program::interval(Variable column) const {
    if (!is_product(column)) return {domains[column].lower, domains[column].upper};
    Interval range{1, 1};
    for (const Variable i : factors(column)) {
        range = range * (domains[i].spin ? Interval{-1, 1} : interval(i));
    }
    return range;
}

Interval Program::interval(const Row& row) const {
    Interval sum;
    for (const auto& [column, weight] : row.entries) {
        const auto [least, most] = interval(column);
        sum += weight > 0 ? Interval{weight * least, weight * most}
                          : Interval{weight * most, weight * least};
    }
    return sum;
}

Values Program::nearest_to_zero() const {
    Values values;
    for (const Domain& domain : domains)
        values.push_back(std::clamp(0.0, domain.lower, domain.upper));
    return values;
}

bool Program::is_linear() const {
    return products.empty() && couplings.empty() && std::ranges::all_of(rows, &Row::is_hard) &&
           std::ranges::all_of(squares, [](double weight) { return weight == 0; });
}

double Program::landing(Variable i, double from, double by) const {
    const Domain& domain = domains[i];
    if (!domain.real) return from + by;
    for (const double mark : {domain.lower, domain.upper, 0.0}) {
        if (std::abs(from + by - mark) <= rounding_noise * std::abs(by))
            return domain.nearest(mark);
    }
    return domain.nearest(from + by);
}

void Program::limit_domains() {
    for (Domain& domain : domains) {
        if (std::isinf(domain.lower)) domain.lower = std::min(-largest_value, domain.upper);
        if (std::isinf(domain.upper)) domain.upper = std::max(largest_value, domain.lower);
    }
}

}  // namespace qals::constrained
