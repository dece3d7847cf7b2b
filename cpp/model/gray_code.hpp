#pragma once

#include <cstdint>
#include <vector>

#include "model/archive.hpp"
#include "model/quadratic.hpp"

namespace qals {

/// Visits every state of a QUBO in Gray-code order, in constant time each. Energies are 128-bit
/// fixed point, so that billions of updates add no error.
class GrayCode {
public:
    /// Seeks the least of `sign` times the score of `input`.
    GrayCode(const Quadratic& input, int sign);

    /// Visits up to `most` further states, and returns how many.
    std::uint64_t advance(std::uint64_t most);
    void finish() { advance(states_); }

    [[nodiscard]] Bits best() const;
    [[nodiscard]] bool finished() const { return next_ == states_; }
    /// False if the weights span more bits than there are.
    [[nodiscard]] bool is_exact() const { return exact_; }

    void transfer(Archive& archive);

private:
    /// The linear weight for i = j, otherwise the whole weight of the pair.
    Int128& at(std::size_t i, std::size_t j) { return weights_[i * fields_.size() + j]; }
    Int128 fix(double weight);
    void add(const Term& term, Int128 weight, Quadratic::Form form);

    std::vector<Int128> weights_;
    int shift_ = 0;
    bool exact_ = true;

    std::vector<Int128> fields_;
    std::uint64_t states_;
    std::uint64_t next_ = 1;
    Int128 energy_ = 0;
    Int128 lowest_ = 0;
    std::uint64_t best_ = 0;
};

}  // namespace qals
