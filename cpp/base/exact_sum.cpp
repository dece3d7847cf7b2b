#include "base/exact_sum.hpp"

#include <algorithm>
#include <array>

namespace qals {

/// Rump's extraction: rounded to a coarse enough grid, the numbers add exactly in doubles. What the
/// rounding leaves over is added in the same way, until nothing is left.
void ExactSum::add_all(std::span<double> numbers) {
    constexpr std::size_t ways = 4;  // one sum would wait for each addition
    for (; numbers.size() % ways != 0; numbers = numbers.subspan(1)) add(numbers.front());
    for (double shift = 0;;) {
        std::array<double, ways> sums{};
        std::array<double, ways> left{};
        for (std::size_t k = 0; k < numbers.size(); k += ways) {
#pragma GCC unroll 4
            for (std::size_t way = 0; way < ways; ++way) {
                double& number = numbers[k + way];
                const double coarse = shift == 0 ? 0 : number + shift - shift;
                sums[way] += coarse;
                number -= coarse;
                left[way] += std::abs(number);
            }
        }
        add((sums[0] + sums[1]) + (sums[2] + sums[3]));
        const double magnitude = (left[0] + left[1]) + (left[2] + left[3]);
        if (magnitude == 0) return;
        if (magnitude > 0x1p1000) break;
        shift = std::ldexp(8.0, std::ilogb(magnitude));
    }
    for (const double number : numbers) add(number);
}

}  // namespace qals
