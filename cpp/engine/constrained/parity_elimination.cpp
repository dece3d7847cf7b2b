// A product of spins is at its best when a sum of their bits has the right parity, so a polynomial
// with about as many terms as spins is a linear system over GF(2). Local search is at its worst on
// such a system, and Gaussian elimination solves it outright. Where not all terms can be met, this
// meets an independent set of them, heavy ones first, and tries again with another: Prange's
// information-set decoding.

#include <bit>

#include "engine/constrained/walks.hpp"

namespace qals::constrained {
namespace {

class ParityElimination final : public RowWalk<Point> {
public:
    using RowWalk::RowWalk;

    std::uint64_t stride(FindingPool& pool, Rng& rng) override {
        std::vector<std::pair<double, Variable>> order;
        for (Variable t = 0; t < polynomial_.weights.size(); ++t) {
            order.emplace_back(-std::abs(polynomial_.weights[t]) * (1 + uniform(rng)), t);
        }
        std::ranges::sort(order);
        equations_.assign(indexed_.size(), {});
        for (const auto& [key, term] : order) add_equation(term);
        point_.jump(solution(pool.draw(rng).values));
        pool.add(point_.record());
        return order.size();
    }

private:
    /// A bit for each variable, and then the right side.
    using Equation = std::vector<std::uint64_t>;

    static void toggle(Equation& equation, std::size_t bit) {
        equation[bit / 64] ^= std::uint64_t{1} << bit % 64;
    }

    /// Reduces the term's equation by the earlier ones, and keeps it unless nothing is left.
    void add_equation(Variable term) {
        Equation equation(words_);
        const std::span<const Variable> factors = polynomial_.factors[term];
        for (const Variable i : factors) toggle(equation, i);
        // The term is negative if its weight's sign and the count of 0s among its bits say so.
        if ((polynomial_.weights[term] > 0) != (factors.size() % 2 == 1))
            toggle(equation, indexed_.size());
        point_.work += 50;
        for (std::size_t word = 0; word < words_; ++word) {
            while (equation[word] != 0) {
                const std::size_t first = 64 * word + std::countr_zero(equation[word]);
                if (first == indexed_.size()) return;
                if (equations_[first].empty()) {
                    equations_[first] = std::move(equation);
                    return;
                }
                for (std::size_t k = word; k < words_; ++k) equation[k] ^= equations_[first][k];
                point_.work += 3 + (words_ - word) / 2;
            }
        }
    }

    /// By back substitution. A variable that no equation decides keeps its value.
    [[nodiscard]] Values solution(Values values) const {
        Equation known(words_);
        toggle(known, indexed_.size());
        for (std::size_t i = values.size(); i-- > 0;) {
            int ones = 0;
            for (std::size_t k = 0; k < equations_[i].size(); ++k)
                ones += std::popcount(equations_[i][k] & known[k]);
            if (!equations_[i].empty()) values[i] = ones % 2;
            if (values[i] != 0) toggle(known, i);
        }
        return values;
    }

    const SpinPolynomial& polynomial_ = *commons_.spins;
    std::size_t words_ = indexed_.size() / 64 + 1;
    std::vector<Equation> equations_;  ///< by their first variable
};

}  // namespace

std::unique_ptr<Worker> make_parity_elimination(Commons& commons) {
    return std::make_unique<ParityElimination>(commons);
}

}  // namespace qals::constrained
