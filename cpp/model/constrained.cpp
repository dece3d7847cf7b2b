#include "model/constrained.hpp"

#include <cmath>

#include "base/error.hpp"
#include "model/headroom.hpp"

namespace qals {
namespace {

/// dimod's default tolerance, in `check_feasible`.
double dimod_tolerance(double bound) { return 1e-8 + 1e-6 * std::abs(bound); }

/// What MIP solvers allow, so that weights which were saved with few digits still add up.
constexpr double most_tolerance = 1e-6;

/// Calls `add(weight, part)` with parts that add up to `product` times the term's values. What a
/// multiplication rounds off becomes a part of its own, and `close_domains` keeps those few.
template <class Add>
void add_in_parts(const Monomial& term, const Values& values, const Add& add, double product = 1) {
    for (std::size_t k = 0; k < term.factors.size(); ++k) {
        const double value = values[term.factors[k]];
        if (value == 0) return;
        const double lost = std::abs(product) == 1 ? 0 : std::fma(product, value, -product * value);
        if (lost != 0) add_in_parts({term.factors.subspan(k + 1), term.weight}, values, add, lost);
        product *= value;
    }
    add(term.weight, product);
}

/// Each term is judged alone, so that no rounding of a sum can mislead.
bool has_ray(const Constrained& model, Sense sense, double direction) {
    Bits gains(model.size());
    Bits blocked(model.size());
    for (std::size_t k = 0; k < model.objective.size(); ++k) {
        const auto [factors, weight] = model.objective[k];
        const double cost = as_cost(weight, sense);
        const bool is_square = factors.size() == 2 && factors[0] == factors[1];
        const bool falls = factors.size() == 1 ? cost * direction < 0 : is_square && cost < 0;
        for (const Variable i : factors) (falls ? gains : blocked)[i] = 1;
    }
    for (const Constraint& row : model.rows) {
        for (std::size_t k = row.begin; k < row.end; ++k) {
            const auto [factors, weight] = model.sides[k];
            if (factors.size() == 1 && std::isinf(row.bound(weight * direction))) continue;
            for (const Variable i : factors) blocked[i] = 1;
        }
    }
    for (Variable i = 0; i < model.size(); ++i) {
        const double end = direction > 0 ? model.domains[i].upper : model.domains[i].lower;
        if (std::isinf(end) && gains[i] > blocked[i]) return true;
    }
    return false;
}

}  // namespace

bool Constrained::has_reals(const Constraint& row) const {
    const auto is_real = [this](Variable i) { return domains[i].real; };
    for (std::size_t k = row.begin; k < row.end; ++k) {
        if (std::ranges::any_of(sides[k].factors, is_real)) return true;
    }
    return false;
}

bool Constrained::has_open_ray(Sense sense) const {
    return !is_enumerable() && (has_ray(*this, sense, 1) || has_ray(*this, sense, -1));
}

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
        double value = domain.is_enumerable() ? domain.lower : domain.nearest(0);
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
        const double end = interval_of(factors, box).end_for_least(as_cost(weight, sense));
        if (std::isinf(end)) return Value::real(as_cost(-unbounded, sense));
        sum.add_product(weight, end);
    }
    return sum.value();
}

double Constrained::tolerance(const Constraint& row, double bound) const {
    // In a row of tiny weights, that much would be several steps of a variable.
    constexpr double share_of_heaviest = 1e-3;
    bool whole = std::floor(bound) == bound;
    double heaviest = 0;
    for (std::size_t k = row.begin; k < row.end; ++k) {
        whole = whole && std::floor(sides[k].weight) == sides[k].weight;
        heaviest = std::max(heaviest, std::abs(sides[k].weight));
    }
    if (row.lowered || (whole && !has_reals(row))) return 0;
    return std::min({most_tolerance, share_of_heaviest * heaviest, dimod_tolerance(bound)});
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
        bool is_term_whole = is_whole(term);
        for (const Variable i : sides[k].factors) {
            term *= values[i];
            is_term_whole = is_term_whole && is_whole(values[i]);
        }
        activity += term;
        magnitude += std::abs(term);
        roundings += static_cast<double>(1 + sides[k].factors.size());
        whole = whole && (term == 0 || is_term_whole);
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
        const double error = is_exact ? 0 : magnitude * roundings * few_roundings;
        if (excess <= -error) return 0.0;
        if (is_exact && excess > 1) return excess;
        double allowed = tolerance(row, bound);
        if (excess + error < allowed) return 0.0;
        // Large reals lie so far apart that none may come closer. The cap keeps a search from
        // mending a row by making its values vast.
        if (!row.lowered && has_reals(row))
            allowed += std::min(most_tolerance, few_roundings * magnitude);
        const double amount = Headroom(side, bound, allowed, each_term).violation();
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
    for (const Constraint& row : rows)
        total += row.is_hard() && !row.lowered ? violation(row, values) : 0;
    for (const SpecialSet& set : sets) total += set.violation(values);
    // With reals, violations that differ only by rounding must tie, so that the soft rows count.
    constexpr double dropped_bits = 0x1p13;
    if (total > 0 && has_reals()) total = dropped_bits * total - (dropped_bits * total - total);
    return total + top_cost_violation(values);
}

void require_enumerable(const Constrained& model, const Labels& labels, const std::string& user) {
    const auto found = std::ranges::find_if_not(model.domains, &Domain::is_enumerable);
    if (found == model.domains.end()) return;
    const std::string end = found->upper > largest_value ? "upper" : "lower";
    throw InputError(
        user + " needs bounded integers, but the variable '" +
        plain_text(label_at(labels, found - model.domains.begin())) + "' " +
        (found->real ? "is real" : "has no " + end + " bound within 2^52") +
        ". Give it whole values and bounds, or solve the model by the default method.");
}

}  // namespace qals
