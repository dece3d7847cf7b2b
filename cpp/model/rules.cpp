#include "model/rules.hpp"

#include <algorithm>
#include <cmath>

namespace qals {

std::string Rules::explain(const Violation& violation) const {
    return violation.constraint + (violation.hard ? "" : " (soft)") + " is off by " +
           Value::real(violation.amount).to_string();
}

bool BitRules::admits(const Solution& solution) const {
    return solution.bits.size() == bit_count_ &&
           std::ranges::all_of(solution.bits, [](std::uint8_t bit) { return bit <= 1; });
}

Solution BitRules::arbitrary_solution() const { return {Bits(bit_count_), {}}; }

Solution BitRules::random_solution(Rng& rng) const { return {random_bits(rng, bit_count_), {}}; }

std::vector<std::int64_t> BitRules::values(const Solution& solution) const {
    return {solution.bits.begin(), solution.bits.end()};
}

Solution BitRules::unmirrored(Solution solution) {
    if (solution.bits.empty() || solution.bits.front() == 0) return solution;
    for (std::uint8_t& bit : solution.bits) bit ^= 1;
    return solution;
}

bool PermutationRules::admits(const Solution& solution) const {
    Bits seen(length_);
    const auto is_new = [&](Variable i) { return i < length_ && std::exchange(seen[i], 1) == 0; };
    return solution.order.size() == length_ && std::ranges::all_of(solution.order, is_new);
}

Solution PermutationRules::arbitrary_solution() const {
    return {{}, identity_permutation(length_)};
}

Solution PermutationRules::random_solution(Rng& rng) const {
    return {{}, random_permutation(rng, length_)};
}

std::vector<std::int64_t> PermutationRules::values(const Solution& solution) const {
    std::vector<std::int64_t> values(solution.order.begin(), solution.order.end());
    for (std::int64_t& value : values) ++value;
    return values;
}

double PermutationRules::space_bits() const {
    double bits = 0;
    for (std::size_t k = 2; k <= length_; ++k) bits += std::log2(static_cast<double>(k));
    return bits;
}

}  // namespace qals
