#pragma once

#include <string>
#include <utility>

#include "base/exact_sum.hpp"
#include "base/table.hpp"
#include "model/encoding.hpp"

namespace qals {

/// An assignment as a QUBO (Lucas, 2014): bit r * n + c says that entry r of the permutation is c.
/// Every row and column adds penalty x (1 - its sum)^2, so a permutation's energy is its cost.
class PermutationEncoding : public Encoding {
public:
    PermutationEncoding(Table flow, Table distance, double penalty, std::string legend)
        : length_(flow.size()),
          flow_(std::move(flow)),
          distance_(std::move(distance)),
          penalty_(penalty),
          legend_(std::move(legend)) {}

    [[nodiscard]] std::size_t size() const override { return length_ * length_; }
    [[nodiscard]] double offset() const override;
    [[nodiscard]] double linear(Variable i) const override;
    [[nodiscard]] double coupling(Variable i, Variable j) const override;
    [[nodiscard]] std::vector<Term> terms() const override;
    [[nodiscard]] Value energy(const Bits& bits) const override {
        return exact_energy(bits).value();
    }
    [[nodiscard]] std::optional<double> penalty() const override { return penalty_; }
    [[nodiscard]] Bits bits_of(const Solution& solution) const override;
    [[nodiscard]] Decoded decode(const Bits& bits, std::uint64_t seed) const override;
    [[nodiscard]] std::string legend() const override { return legend_; }

protected:
    /// For a class that computes its own `flow` and `distance`.
    PermutationEncoding(std::size_t length, double penalty, std::string legend)
        : length_(length), penalty_(penalty), legend_(std::move(legend)) {}

    [[nodiscard]] ExactSum exact_energy(const Bits& bits) const;

private:
    [[nodiscard]] virtual double flow(std::size_t from, std::size_t to) const {
        return flow_(from, to);
    }
    [[nodiscard]] virtual double distance(std::size_t from, std::size_t to) const {
        return distance_(from, to);
    }

    std::size_t length_;
    Table flow_;
    Table distance_;
    double penalty_;
    std::string legend_;
};

}  // namespace qals
