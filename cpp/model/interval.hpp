#pragma once

#include <algorithm>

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
};

inline Interval interval_of(const Monomial& term, const std::vector<Domain>& domains) {
    Interval range{1, 1};
    for (const Variable i : term.factors)
        range = range * Interval{domains[i].lower, domains[i].upper};
    const bool is_square = term.factors.size() == 2 && term.factors[0] == term.factors[1];
    if (is_square) range.least = std::max(range.least, 0.0);
    return range * Interval{term.weight, term.weight};
}

}  // namespace qals
