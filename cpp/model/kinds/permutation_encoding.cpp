// An assignment as a QUBO (Lucas, 2014): bit r * n + c says that entry r of the permutation is c.
// Every row and column adds penalty x (1 - its sum)^2, so a permutation's energy is its cost. Each
// end of a path that is not where it must be costs the penalty too.

#include <algorithm>

#include "model/kinds/encodings.hpp"
#include "model/refinement.hpp"

namespace qals {
namespace {

class PermutationEncoding final : public Encoding {
public:
    PermutationEncoding(std::size_t length, CellFunction flow, CellFunction distance,
                        double penalty, std::string legend, TourEnds ends)
        : length_(length),
          flow_(std::move(flow)),
          distance_(std::move(distance)),
          penalty_(penalty),
          legend_(std::move(legend)),
          ends_(ends) {
        if (ends.open && ends.start) pinned_.push_back(*ends.start);
        if (ends.open && ends.end)
            pinned_.push_back(static_cast<Variable>(size() - length + *ends.end));
    }

    [[nodiscard]] std::size_t size() const override { return length_ * length_; }
    [[nodiscard]] std::optional<double> penalty() const override { return penalty_; }
    [[nodiscard]] std::string legend() const override { return legend_; }

    [[nodiscard]] double offset() const override {
        return 2 * static_cast<double>(length_) * penalty_ +
               penalty_ * static_cast<double>(pinned_.size());
    }

    [[nodiscard]] double linear(Variable i) const override {
        const double cost = flow_(i / length_, i / length_) * distance_(i % length_, i % length_);
        return cost - 2 * penalty_ - (std::ranges::count(pinned_, i) > 0 ? penalty_ : 0);
    }

    [[nodiscard]] double coupling(Variable i, Variable j) const override {
        const auto n = static_cast<Variable>(length_);
        const double cost = flow_(i / n, j / n) * distance_(i % n, j % n) +
                            flow_(j / n, i / n) * distance_(j % n, i % n);
        const bool clash = i / n == j / n || i % n == j % n;
        return clash ? cost + 2 * penalty_ : cost;
    }

    [[nodiscard]] std::vector<Term> terms() const override {
        const auto n = static_cast<Variable>(length_);
        // Two rows with no flow between them are coupled only within each column.
        const auto fully_coupled = [&](Variable r, Variable s) {
            return r == s || flow_(r, s) != 0 || flow_(s, r) != 0;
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

    [[nodiscard]] Value energy(const Bits& bits) const override {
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
                const double units = flow_(r, s);
                if (units == 0) continue;
                for (const std::size_t from : ones[r]) {
                    for (const std::size_t to : ones[s])
                        sum.add_product(units, distance_(from, to));
                }
            }
        }
        for (const Variable bit : pinned_) sum.add(bits[bit] == 0 ? penalty_ : 0);
        return sum.value();
    }

    [[nodiscard]] Bits bits_of(const Solution& solution) const override {
        Bits bits(size());
        for (std::size_t r = 0; r < length_; ++r) bits[r * length_ + solution.order[r]] = 1;
        return bits;
    }

    [[nodiscard]] Decoded decode(const Bits& bits, std::uint64_t seed) const override {
        const Refinement refined = refine(bits, length_, seed);
        const Permutation fitted = ends_.fitted(refined.order);
        return {{{}, fitted}, !refined.was_feasible || fitted != refined.order};
    }

private:
    std::size_t length_;
    CellFunction flow_;
    CellFunction distance_;
    double penalty_;
    std::string legend_;
    TourEnds ends_;
    Indices pinned_;  ///< the bits that must be 1
};

}  // namespace

std::unique_ptr<Encoding> make_permutation_encoding(std::size_t length, CellFunction flow,
                                                    CellFunction distance, double penalty,
                                                    std::string legend, TourEnds ends) {
    return std::make_unique<PermutationEncoding>(length, std::move(flow), std::move(distance),
                                                 penalty, std::move(legend), ends);
}

}  // namespace qals
