// An assignment as a QUBO (Lucas, 2014): bit r * n + c says that entry r of the permutation is c.
// Every row and column adds penalty x (1 - its sum)^2, so a permutation's energy is its cost. Each
// end of a path that is not where it must be costs the penalty too.

#pragma once

#include <algorithm>
#include <functional>
#include <random>

#include "base/random.hpp"
#include "model/encoding.hpp"
#include "model/tsp.hpp"

namespace qals {

class PermutationEncoding final : public Encoding {
public:
    /// The entry in a row and a column of a table, which need not be stored.
    using CellFunction = std::function<double(std::size_t, std::size_t)>;

    /// An assignment of `length` things. Only a path has `ends`.
    PermutationEncoding(std::size_t length, CellFunction flow, CellFunction distance,
                        double penalty, std::string legend, TourEnds ends = {})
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
                add_terms(i, std::max(first, i + 1), first + (full ? n : 1), terms);
            }
        }
        return terms;
    }

    [[nodiscard]] Value energy(const Bits& bits) const override {
        const std::size_t n = length_;
        const std::vector<Indices> ones = ones_by_row(bits);
        std::vector<double> column_sums(n);
        for (const Indices& row : ones) {
            for (const Variable column : row) ++column_sums[column];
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
        Solution solution{.order = ends_.fitted(refined(bits, seed))};
        const bool repaired = bits_of(solution) != bits;
        return {std::move(solution), repaired};
    }

private:
    /// The paper's "Solution refinement", step by step: a permutation that keeps as many choices of
    /// the bits as it can. It settles conflicts by chance, blind to cost. A QAP reads facility for
    /// position and place for city.
    [[nodiscard]] Permutation refined(const Bits& bits, std::uint64_t seed) const {
        constexpr Variable vacant = ~Variable{0};
        const std::size_t n = length_;
        std::mt19937_64 twister(seed);
        const std::vector<Indices> claims = ones_by_row(bits);  // R
        Permutation order(n, vacant);                           // s
        Bits taken(n);                                          // K
        const auto assign_any = [&](std::size_t at, Indices cities) {
            std::erase_if(cities, [&](Variable city) { return taken[city] != 0; });
            if (!cities.empty()) taken[order[at] = cities[below(twister, cities.size())]] = 1;
        };

        // Positions with a single claim keep it, and then those with several choose one.
        for (std::size_t at = 0; at < n; ++at) {
            if (claims[at].size() == 1) taken[order[at] = claims[at][0]] = 1;
        }
        for (std::size_t at = 0; at < n; ++at) {
            if (claims[at].size() > 1) assign_any(at, claims[at]);
        }

        // A repeated city keeps one of its positions, and the cities left over fill the gaps.
        std::vector<std::vector<std::size_t>> positions_of(n);
        for (std::size_t at = 0; at < n; ++at) {
            if (order[at] != vacant) positions_of[order[at]].push_back(at);
        }
        for (auto& positions : positions_of) {
            shuffle(twister, positions);
            for (std::size_t k = 1; k < positions.size(); ++k) order[positions[k]] = vacant;
        }
        for (std::size_t at = 0; at < n; ++at) {
            if (order[at] == vacant) assign_any(at, identity_permutation(n));
        }
        return order;
    }

    [[nodiscard]] std::vector<Indices> ones_by_row(const Bits& bits) const {
        std::vector<Indices> ones(length_);
        for (std::size_t i = 0; i < size(); ++i) {
            if (bits[i] != 0) ones[i / length_].push_back(static_cast<Variable>(i % length_));
        }
        return ones;
    }

    std::size_t length_;
    CellFunction flow_;
    CellFunction distance_;
    double penalty_;
    std::string legend_;
    TourEnds ends_;
    Indices pinned_;  ///< the bits that must be 1
};

}  // namespace qals
