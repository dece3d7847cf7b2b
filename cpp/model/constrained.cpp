#include "model/constrained.hpp"

#include <cmath>

#include "model/headroom.hpp"

namespace qals {
namespace {

/// dimod's default tolerance, in `check_feasible`.
double dimod_tolerance(double bound) { return 1e-8 + 1e-6 * std::abs(bound); }

/// Calls `add(weight, part)` with parts that add up to the product of the term's values.
/// `close_domains` keeps that within two doubles.
template <class Add>
void add_in_parts(const Monomial& term, const Values& values, const Add& add) {
    Int128 product = 1;
    for (const Variable i : term.factors) product *= static_cast<std::int64_t>(values[i]);
    while (product != 0) {
        const double part = product == 1 ? 1 : static_cast<double>(product);
        add(term.weight, part);
        product = std::abs(part) < largest_exact_whole ? 0 : product - static_cast<Int128>(part);
    }
}

}  // namespace

std::size_t Constrained::bit_count() const {
    std::size_t count = 0;
    for (const Domain& domain : domains) count += domain.bit_count();
    return count;
}

Values Constrained::values_of(const Bits& bits) const {
    Values values;
    values.reserve(size());
    std::size_t next = 0;
    for (const Domain& domain : domains) {
        double value = domain.lower;
        for (std::size_t bit = 0; bit < domain.bit_count(); ++bit) {
            value += bits[next++] * domain.bit_weight(bit);
        }
        values.push_back(value);
    }
    return values;
}

Bits Constrained::bits_of(const Values& values) const {
    Bits bits;
    for (std::size_t i = 0; i < size(); ++i) {
        const std::size_t count = domains[i].bit_count();
        if (count == 0) continue;
        auto rest = static_cast<std::uint64_t>(values[i] - domains[i].lower);
        const bool last = rest >> (count - 1) != 0;
        if (last) rest -= static_cast<std::uint64_t>(domains[i].bit_weight(count - 1));
        for (std::size_t bit = 0; bit + 1 < count; ++bit) bits.push_back(rest >> bit & 1U);
        bits.push_back(last ? 1 : 0);
    }
    return bits;
}

Value Constrained::score(const Values& values, Sense sense) const {
    ExactSum sum;
    const auto add = [&sum](double weight, double part) {
        part == 1 ? sum.add(weight) : sum.add_product(weight, part);
    };
    for (std::size_t k = 0; k < objective.size(); ++k) add_in_parts(objective[k], values, add);
    for (const Constraint& row : rows) {
        if (row.is_hard()) continue;
        const double amount = violation(row, values);
        const double weight = as_cost(row.weight, sense);
        const double power = row.squared ? amount * amount : amount;
        sum.add_product(weight, power);
        if (row.squared) sum.add_product(weight, std::fma(amount, amount, -power));
    }
    return sum.value();
}

/// Each monomial counts at its own best, and the soft rows as if they held.
Value Constrained::best_score(const std::vector<Domain>& box, Sense sense) const {
    ExactSum sum;
    for (std::size_t k = 0; k < objective.size(); ++k) {
        const auto [factors, weight] = objective[k];
        const double cost = as_cost(weight, sense);
        sum.add_product(weight, interval_of(factors, box).end_for_least(cost));
    }
    return sum.value();
}

double Constrained::tolerance(const Constraint& row, double bound) const {
    // What MIP solvers allow, so that weights which were saved with few digits still add up.
    constexpr double most = 1e-6;
    // In a row of tiny weights, that much would be several steps of a variable.
    constexpr double share_of_heaviest = 1e-3;
    bool whole = std::floor(bound) == bound;
    double heaviest = 0;
    for (std::size_t k = row.begin; k < row.end; ++k) {
        whole = whole && std::floor(sides[k].weight) == sides[k].weight;
        heaviest = std::max(heaviest, std::abs(sides[k].weight));
    }
    return whole ? 0 : std::min({most, share_of_heaviest * heaviest, dimod_tolerance(bound)});
}

Headroom Constrained::headroom(const Constraint& row, double side,
                               const std::vector<Domain>& box) const {
    return {side, row.bound(side), tolerance(row, row.bound(side)), [&](const auto& add) {
                for (std::size_t k = row.begin; k < row.end; ++k)
                    add(sides[k].weight, interval_of(sides[k].factors, box));
            }};
}

/// A sum in doubles settles most rows, and the others are added again exactly.
double Constrained::violation(const Constraint& row, const Values& values) const {
    double activity = 0;
    double magnitude = 0;
    double roundings = 0;
    bool whole = true;
    for (std::size_t k = row.begin; k < row.end; ++k) {
        double term = sides[k].weight;
        for (const Variable i : sides[k].factors) term *= values[i];
        activity += term;
        magnitude += std::abs(term);
        roundings += static_cast<double>(1 + sides[k].factors.size());
        whole = whole && (term == 0 || is_whole(sides[k].weight));
    }
    const bool is_exact = whole && magnitude < largest_exact_whole;
    const auto each_term = [&](const auto& add) {
        const auto add_part = [&](double weight, double part) {
            add(weight, Interval{part, part});
        };
        for (std::size_t k = row.begin; k < row.end; ++k) add_in_parts(sides[k], values, add_part);
    };
    const auto beyond = [&](double side) {
        const double bound = row.bound(side);
        const double excess = side * (activity - bound);
        if (excess <= (is_exact ? 0 : -magnitude * roundings * few_roundings)) return 0.0;
        if (is_exact && excess > 1) return excess;
        const double amount = Headroom(side, bound, tolerance(row, bound), each_term).violation();
        const bool fails_dimod =
            must_suit_dimod && row.is_hard() && excess > dimod_tolerance(bound);
        return amount == 0 && fails_dimod ? excess : amount;
    };
    return std::max(beyond(-1), beyond(1));
}

double Constrained::top_cost_violation(const Values& values) const {
    if (top_cost == unbounded) return 0;
    const double over = score(values, Sense::min).to_double() - top_cost;
    return over < 0 ? 0 : over + 1;
}

double Constrained::infeasibility(const Values& values) const {
    double total = 0;
    for (const Constraint& row : rows) total += row.is_hard() ? violation(row, values) : 0;
    return total + top_cost_violation(values);
}

}  // namespace qals
