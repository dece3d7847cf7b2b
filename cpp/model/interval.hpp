#pragma once

#include <algorithm>

#include "base/numbers.hpp"
#include "model/constrained.hpp"

namespace qals {

/// The least and the most that something can be. Either may be infinite.
struct Interval {
    double least = 0;
    double most = 0;

    Interval& operator+=(const Interval& other) {
        least += other.least;
        most += other.most;
        return *this;
    }
    friend Interval operator*(const Interval& left, const Interval& right) {
        const auto times = [](double a, double b) { return a == 0 || b == 0 ? 0 : a * b; };
        const auto [low, high] =
            std::minmax({times(left.least, right.least), times(left.least, right.most),
                         times(left.most, right.least), times(left.most, right.most)});
        return {low, high};
    }
    [[nodiscard]] double magnitude() const { return std::max(-least, most); }
    /// The end at which `weight` times this is least.
    [[nodiscard]] double end_for_least(double weight) const { return weight > 0 ? least : most; }
};

/// The range of a product of variables, rounded outwards.
inline Interval interval_of(std::span<const Variable> factors, const std::vector<Domain>& domains) {
    const auto outwards = [](double end, double side) {
        const bool is_exact = std::abs(end) < largest_exact_whole;
        return is_exact ? end : end * (1 + side * std::copysign(few_roundings, end));
    };
    Interval range{1, 1};
    for (const Variable i : factors) {
        range = range * Interval{domains[i].lower, domains[i].upper};
        if (factors.size() > 1) range = {outwards(range.least, -1), outwards(range.most, 1)};
    }
    const bool is_square = factors.size() == 2 && factors[0] == factors[1];
    if (is_square) range.least = std::max(range.least, 0.0);
    return range;
}

inline Interval interval_of(const Monomial& term, const std::vector<Domain>& domains) {
    return interval_of(term.factors, domains) * Interval{term.weight, term.weight};
}

}  // namespace qals
