#include "model/constrained.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/exact_sum.hpp"

namespace qals {
namespace {

/// `close_domains` keeps a product of values within two doubles.
void add_exactly(ExactSum& sum, const Monomial& term, const Values& values) {
    Int128 product = 1;
    for (const Variable i : term.factors) product *= static_cast<std::int64_t>(values[i]);
    if (product == 0) return;
    if (product == 1) return sum.add(term.weight);
    const auto high = static_cast<double>(product);
    sum.add_product(term.weight, high);
    sum.add_product(term.weight, static_cast<double>(product - static_cast<Int128>(high)));
}

double exact_excess(const Constrained& model, const Constraint& row, const Values& values,
                    double bound) {
    ExactSum sum;
    sum.add(-bound);
    for (std::size_t k = row.begin; k < row.end; ++k) add_exactly(sum, model.sides[k], values);
    return sum.value().to_double();
}

}  // namespace

std::size_t Domain::bit_count() const {
    return spin ? 1 : std::bit_width(static_cast<std::uint64_t>(upper - lower));
}

double Domain::bit_weight(std::size_t bit) const {
    const auto power = static_cast<double>(std::uint64_t{1} << bit);
    return bit + 1 < bit_count() ? power : upper - lower - (power - 1);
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
    for (std::size_t k = 0; k < objective.size(); ++k) add_exactly(sum, objective[k], values);
    for (const Constraint& row : rows) {
        if (row.is_hard()) continue;
        const double amount = violation(row, values);
        const double weight = sense == Sense::min ? row.weight : -row.weight;
        const double power = row.squared ? amount * amount : amount;
        sum.add_product(weight, power);
        if (row.squared) sum.add_product(weight, std::fma(amount, amount, -power));
    }
    return sum.value();
}

double Constrained::violation(const Constraint& row, const Values& values) const {
    double activity = 0;
    double magnitude = 0;
    bool whole = true;
    for (std::size_t k = row.begin; k < row.end; ++k) {
        double term = sides[k].weight;
        for (const Variable i : sides[k].factors) term *= values[i];
        activity += term;
        magnitude += std::abs(term);
        whole = whole && (term == 0 || is_whole(sides[k].weight));
    }
    const double rounding = whole && magnitude < 0x1p53
                                ? 0
                                : magnitude * 0x1p-48 * static_cast<double>(row.end - row.begin);
    const auto beyond = [&](double bound, double side) {
        if (side * (activity - bound) <= -rounding) return 0.0;
        const double excess =
            side * (rounding == 0 ? activity - bound : exact_excess(*this, row, values, bound));
        return excess > tolerance(row, bound) ? excess : 0;
    };
    return std::max(beyond(row.lower, -1), beyond(row.upper, 1));
}

double Constrained::infeasibility(const Values& values) const {
    double total = 0;
    for (const Constraint& row : rows) total += row.is_hard() ? violation(row, values) : 0;
    return total;
}

double Constrained::tolerance(const Constraint& row, double bound) const {
    bool whole = std::floor(bound) == bound;
    for (std::size_t k = row.begin; whole && k < row.end; ++k) {
        whole = std::floor(sides[k].weight) == sides[k].weight;
    }
    return whole || std::isinf(bound) ? 0 : 1e-8 + 1e-6 * std::abs(bound);
}

}  // namespace qals
