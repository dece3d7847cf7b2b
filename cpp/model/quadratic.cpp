#include "model/quadratic.hpp"

#include <algorithm>
#include <array>

#include "base/exact_sum.hpp"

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
    // A run starts from no bits, and on a large problem a pass over the terms takes a while.
    if (form != Form::spin && std::ranges::count(bits, 0) == std::ssize(bits)) return sum.value();

    const std::array<std::size_t, 3> counts{by_ones[0] != 0, by_ones[1] != 0, by_ones[2] != 0};
    std::array<double, 1024> counting{};
    for (std::size_t next = 0; next < terms.size();) {
        std::size_t count = 0;
        for (const std::size_t end = std::min(next + counting.size(), terms.size()); next < end;
             ++next) {
            const Term& term = terms[next];
            const int ones = bits[term.first] + bits[term.second];
            counting[count] = term.weight * by_ones[ones];
            count += counts[ones];
        }
        sum.add_all({counting.data(), count});
    }
    return sum.value();
}

}  // namespace qals
