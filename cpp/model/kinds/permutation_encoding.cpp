#include "model/kinds/permutation_encoding.hpp"

#include <algorithm>

#include "moves/refinement.hpp"

namespace qals {

double PermutationEncoding::offset() const { return 2 * static_cast<double>(length_) * penalty_; }

double PermutationEncoding::linear(Variable i) const {
    const std::size_t row = i / length_;
    const std::size_t column = i % length_;
    return flow(row, row) * distance(column, column) - 2 * penalty_;
}

double PermutationEncoding::coupling(Variable i, Variable j) const {
    const auto n = static_cast<Variable>(length_);
    const double cost =
        flow(i / n, j / n) * distance(i % n, j % n) + flow(j / n, i / n) * distance(j % n, i % n);
    const bool clash = i / n == j / n || i % n == j % n;
    return clash ? cost + 2 * penalty_ : cost;
}

std::vector<Term> PermutationEncoding::terms() const {
    const auto n = static_cast<Variable>(length_);
    // Two rows with no flow between them are coupled only within each column.
    const auto fully_coupled = [&](Variable r, Variable s) {
        return r == s || flow(r, s) != 0 || flow(s, r) != 0;
    };
    std::size_t count = 0;
    for (Variable r = 0; r < n; ++r) {
        count += size() / 2;
        for (Variable s = r + 1; s < n; ++s) count += fully_coupled(r, s) ? size() : n;
    }
    require_room_for_terms(count);

    std::vector<Term> terms;
    terms.reserve(count);
    for (Variable i = 0; i < size(); ++i) {
        for (Variable s = i / n; s < n; ++s) {
            const bool full = fully_coupled(i / n, s);
            const Variable first = s * n + (full ? 0 : i % n);
            for (Variable j = std::max(first, i + 1); j < first + (full ? n : 1); ++j) {
                const double weight = coupling(i, j);
                if (weight != 0) terms.push_back({i, j, weight});
            }
        }
    }
    return terms;
}

ExactSum PermutationEncoding::exact_energy(const Bits& bits) const {
    const std::size_t n = length_;
    std::vector<std::vector<std::size_t>> ones(n);
    std::vector<double> column_sums(n);
    for (std::size_t i = 0; i < size(); ++i) {
        if (bits[i] == 0) continue;
        ones[i / n].push_back(i % n);
        ++column_sums[i % n];
    }
    ExactSum sum;
    for (std::size_t r = 0; r < n; ++r) {
        const double row_excess = static_cast<double>(ones[r].size()) - 1;
        const double column_excess = column_sums[r] - 1;
        sum.add_product(penalty_, row_excess * row_excess + column_excess * column_excess);
        for (std::size_t s = 0; s < n; ++s) {
            const double units = flow(r, s);
            if (units == 0) continue;
            for (const std::size_t from : ones[r]) {
                for (const std::size_t to : ones[s]) sum.add_product(units, distance(from, to));
            }
        }
    }
    return sum;
}

Bits PermutationEncoding::bits_of(const Solution& solution) const {
    Bits bits(size());
    for (std::size_t r = 0; r < length_; ++r) bits[r * length_ + solution.order[r]] = 1;
    return bits;
}

Decoded PermutationEncoding::decode(const Bits& bits, std::uint64_t seed) const {
    Refinement refined = refine(bits, length_, seed);
    return {{{}, std::move(refined.order)}, !refined.was_feasible};
}

}  // namespace qals
