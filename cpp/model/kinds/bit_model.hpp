#pragma once

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "model/constrained.hpp"
#include "model/quadratic.hpp"

namespace qals {

/// A constant, and a weight for each of some bits.
struct BitSum {
    double constant = 0;
    std::vector<std::pair<Variable, double>> weights;

    [[nodiscard]] double at(const Bits& bits) const {
        double sum = constant;
        for (const auto& [bit, weight] : weights) sum += weight * bits[bit];
        return sum;
    }

    [[nodiscard]] Interval range() const {
        Interval sum{constant, constant};
        for (const auto& [bit, weight] : weights)
            sum += {std::min(weight, 0.0), std::max(weight, 0.0)};
        return sum;
    }
};

/// A model over the bits of its solution and then product bits, each of which stands for the
/// product of two earlier bits. With those its objective is quadratic, and its rows are linear.
class BitModel {
public:
    /// Throws InputError if the polynomials have too many terms in bits.
    BitModel(const Constrained& model, Sense sense) : domains_(model.domains) {
        // So many take about a gigabyte. One product of 20 spins has more.
        constexpr double most_factors = 2e7;
        if (factors_in_bits(model.objective, domains_) + factors_in_bits(model.sides, domains_) >
            most_factors) {
            throw InputError(
                "written in bits, this model's terms have more than 2 x 10^7 factors, which is "
                "the limit for a QUBO. Solve it as it is, with --method guided.");
        }
        for (const Domain& domain : domains_) {
            first_bits_.push_back(static_cast<Variable>(objective.size()));
            objective.linear.resize(objective.size() + domain.bit_count());
        }
        Expansion sum;
        for (std::size_t k = 0; k < model.objective.size(); ++k) {
            const auto [factors, weight] = model.objective[k];
            expand({factors, as_cost(weight, sense)}, sum);
        }
        for (const auto& [factors, weight] : sum) {
            if (factors.empty()) objective.offset = weight;
            if (factors.size() == 1) objective.linear[factors[0]] = weight;
            if (factors.size() < 2 || weight == 0) continue;
            const Variable rest = bit_for(std::span(factors).first(factors.size() - 1));
            objective.terms.push_back({rest, factors.back(), weight});
        }
        for (const Constraint& row : model.rows) {
            sum.clear();
            for (std::size_t k = row.begin; k < row.end; ++k) expand(model.sides[k], sum);
            BitSum& side = sides.emplace_back();
            for (const auto& [factors, weight] : sum) {
                if (factors.empty()) side.constant = weight;
                if (!factors.empty() && weight != 0)
                    side.weights.emplace_back(bit_for(factors), weight);
            }
        }
    }

    Quadratic objective;  ///< to minimise, with a linear weight for every bit
    std::vector<BitSum> sides;
    std::vector<std::pair<Variable, Variable>> products;

private:
    /// The weight of each product of bits, whose factors ascend.
    using Expansion = std::map<Indices, double>;

    void expand(const Monomial& term, Expansion& sum) {
        Expansion product{{{}, term.weight}};
        for (const Variable i : term.factors) {
            Expansion next;
            for (const auto& [factors, weight] : product) {
                if (domains_[i].lower != 0) next[factors] += weight * domains_[i].lower;
                for (Variable k = 0; k < domains_[i].bit_count(); ++k) {
                    Indices more = factors;
                    const auto place = std::ranges::lower_bound(more, first_bits_[i] + k);
                    if (place == more.end() || *place != first_bits_[i] + k) {
                        more.insert(place, first_bits_[i] + k);
                    }
                    next[std::move(more)] += weight * domains_[i].bit_weight(k);
                }
            }
            product = std::move(next);
        }
        for (const auto& [factors, weight] : product) sum[factors] += weight;
    }

    /// One bit for the product of `factors`.
    Variable bit_for(std::span<const Variable> factors) {
        Variable bit = factors.front();
        for (const Variable factor : factors.subspan(1)) {
            const auto [place, is_new] =
                known_products_.try_emplace({bit, factor}, static_cast<Variable>(objective.size()));
            if (is_new) {
                products.emplace_back(bit, factor);
                objective.linear.push_back(0);
            }
            bit = place->second;
        }
        return bit;
    }

    /// A bound on the size of `sum` in bits, found without multiplying it out. A variable's power p
    /// becomes the products of up to p of its bits, and a constant unless it starts at 0.
    static double factors_in_bits(const Polynomial& sum, const std::vector<Domain>& domains) {
        double total = 0;
        for (std::size_t k = 0; k < sum.size(); ++k) {
            std::map<Variable, std::size_t> powers;
            for (const Variable i : sum[k].factors) ++powers[i];
            double terms = 1;
            double degree = 0;
            for (const auto& [i, power] : powers) {
                const std::size_t bits = domains[i].bit_count();
                double parts = domains[i].lower != 0 ? 1 : 0;
                double subsets = 1;
                for (std::size_t size = 1; size <= std::min(power, bits); ++size, ++degree) {
                    subsets *= static_cast<double>(bits + 1 - size) / static_cast<double>(size);
                    parts += subsets;
                }
                terms *= std::max(parts, 1.0);
            }
            total += terms * degree;
        }
        return total;
    }

    const std::vector<Domain>& domains_;
    Indices first_bits_;
    std::map<std::pair<Variable, Variable>, Variable> known_products_;
};

}  // namespace qals
