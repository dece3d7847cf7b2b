#include "model/quadratic.hpp"

#include <array>

#include "model/exact_sum.hpp"

namespace qals {

Value Quadratic::score(const Bits& bits) const {
    // Tables instead of branches, which random bits would mispredict.
    const std::array<double, 2> single{form == Form::spin ? -1.0 : 0.0, 1};
    std::array<double, 3> by_ones{0, 0, 1};
    if (form == Form::spin) by_ones = {1, -1, 1};
    if (form == Form::cut) by_ones = {0, 1, 0};

    ExactSum sum;
    sum.add(offset);
    for (std::size_t i = 0; i < linear.size(); ++i) sum.add(linear[i] * single[bits[i]]);
    for (const Term& term : terms) {
        sum.add(term.weight * by_ones[bits[term.first] + bits[term.second]]);
    }
    return sum.value();
}

}  // namespace qals
