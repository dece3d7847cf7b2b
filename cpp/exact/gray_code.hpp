#pragma once

#include <cstdint>
#include <vector>

#include "base/archive.hpp"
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

    /// The same, but it stops at a state whose energy is below `limit`, and leaves `best` alone.
    std::uint64_t seek(std::uint64_t most, Int128 limit);
    /// Before the first visit: starts at a local minimum, and flips the cheapest variables first.
    /// Good states then come early, so few later ones displace them from a list of the best.
    void start_low();
    /// Before the first visit: keeps one variable as it is, which leaves out mirror images.
    void fix_one_variable() { states_ = (states_ + 1) / 2; }

    /// The state that was visited last.
    [[nodiscard]] Bits current() const { return bits_of((next_ - 1) ^ ((next_ - 1) >> 1)); }
    /// Of `current`, above that of the first state.
    [[nodiscard]] Int128 energy() const { return energy_; }
    [[nodiscard]] Bits best() const { return bits_of(best_); }
    [[nodiscard]] bool finished() const { return next_ == states_; }
    /// False if the weights span more bits than there are.
    [[nodiscard]] bool is_exact() const { return exact_; }

    void transfer(Archive& archive);

private:
    /// The linear weight for i = j, otherwise the whole weight of the pair.
    Int128& at(std::size_t i, std::size_t j) { return weights_[i * fields_.size() + j]; }
    Int128 fix(double weight);
    void add(const Term& term, Int128 weight, Quadratic::Form form);
    void complement(std::size_t i);
    void reset_fields();
    [[nodiscard]] Bits bits_of(std::uint64_t state) const;

    Indices variables_;  ///< that each bit of a state flips
    Bits origin_;        ///< the first state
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
