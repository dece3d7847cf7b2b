#pragma once

#include <map>
#include <utility>
#include <vector>

#include "model/interval.hpp"
#include "model/quadratic.hpp"

namespace qals {

/// A constant, and a weight for each of some bits.
struct BitSum {
    double constant = 0;
    std::vector<std::pair<Variable, double>> weights;

    [[nodiscard]] double at(const Bits& bits) const;
    [[nodiscard]] Interval range() const;
};

/// A model over the bits of its solution and then product bits, each of which stands for the
/// product of two earlier bits. With those its objective is quadratic, and its rows are linear.
class BitModel {
public:
    /// Throws InputError if the polynomials have too many terms in bits.
    BitModel(const Constrained& model, Sense sense);

    Quadratic objective;  ///< to minimise, with a linear weight for every bit
    std::vector<BitSum> sides;
    std::vector<std::pair<Variable, Variable>> products;

private:
    /// The weight of each product of bits, whose factors ascend.
    using Expansion = std::map<Indices, double>;

    void expand(const Monomial& term, Expansion& sum);
    /// One bit for the product of `factors`.
    Variable bit_for(std::span<const Variable> factors);

    const std::vector<Domain>& domains_;
    Indices first_bits_;
    std::map<std::pair<Variable, Variable>, Variable> known_products_;
};

}  // namespace qals
