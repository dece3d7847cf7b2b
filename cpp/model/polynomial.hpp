#pragma once

#include <cstddef>
#include <initializer_list>
#include <span>
#include <vector>

#include "base/types.hpp"

namespace qals {

/// A weight times a product of variables. A power repeats its variable, and a constant has none.
struct Monomial {
    std::span<const Variable> factors;
    double weight;
};

/// A sum of monomials in flat arrays. Repeats of a product add up.
class Polynomial {
public:
    void add(std::span<const Variable> factors, double weight) {
        factors_.insert(factors_.end(), factors.begin(), factors.end());
        starts_.push_back(factors_.size());
        weights_.push_back(weight);
    }
    void add(std::initializer_list<Variable> factors, double weight) {
        add(std::span(factors.begin(), factors.size()), weight);
    }

    void negate() {
        for (double& weight : weights_) weight = -weight;
    }

    [[nodiscard]] std::size_t size() const { return weights_.size(); }
    [[nodiscard]] Monomial operator[](std::size_t k) const {
        return {{factors_.data() + starts_[k], starts_[k + 1] - starts_[k]}, weights_[k]};
    }

private:
    std::vector<std::size_t> starts_{0};
    std::vector<Variable> factors_;
    std::vector<double> weights_;
};

}  // namespace qals
