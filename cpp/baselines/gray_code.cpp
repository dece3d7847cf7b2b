#include <algorithm>
#include <bit>
#include <cmath>
#include <vector>

#include "baselines/exact_solver.hpp"

namespace qals {
namespace {

/// A 0/1 QUBO to minimise in 128-bit fixed point, so that billions of updates add no error.
class FixedPointQubo {
public:
    FixedPointQubo(const Quadratic& input, Sense sense)
        : size_(input.size()), weights_(size_ * size_) {
        double largest = 0;
        for (const double weight : input.linear) largest = std::max(largest, std::abs(weight));
        for (const Term& term : input.terms) largest = std::max(largest, std::abs(term.weight));
        // Every weight counts at most 8 times in an energy, and one more bit is the sign.
        const auto count = static_cast<int>(std::bit_width(size_ + input.terms.size()));
        shift_ = largest == 0 ? 0 : 122 - count - std::ilogb(largest);

        const int sign = sense == Sense::min ? 1 : -1;
        const bool spin = input.form == Quadratic::Form::spin;
        for (Variable i = 0; i < size_; ++i)
            at(i, i) = sign * (spin ? 2 : 1) * fix(input.linear[i]);
        for (const Term& term : input.terms) add(term, sign * fix(term.weight), input.form);
    }

    /// The linear weight for i = j, otherwise the whole weight of the pair.
    Int128 operator()(std::size_t i, std::size_t j) const { return weights_[i * size_ + j]; }
    /// False if the weights span more bits than there are.
    [[nodiscard]] bool is_exact() const { return exact_; }

private:
    Int128& at(std::size_t i, std::size_t j) { return weights_[i * size_ + j]; }

    Int128 fix(double weight) {
        if (weight == 0) return 0;
        // A weight too small to hold keeps at least its sign.
        const double units = std::max(1.0, std::round(std::ldexp(std::abs(weight), shift_)));
        exact_ = exact_ && std::ldexp(units, -shift_) == std::abs(weight);
        return static_cast<Int128>(std::copysign(units, weight));
    }

    /// Spins are 2x - 1, and an edge is cut by x + x' - 2xx'.
    void add(const Term& term, Int128 weight, Quadratic::Form form) {
        Int128 single = 0;
        if (form != Quadratic::Form::binary) {
            single = form == Quadratic::Form::spin ? -2 * weight : weight;
            weight = -2 * single;
        }
        at(term.first, term.first) += single;
        at(term.second, term.second) += single;
        at(term.first, term.second) += weight;
        at(term.second, term.first) += weight;
    }

    std::size_t size_;
    std::vector<Int128> weights_;
    int shift_ = 0;
    bool exact_ = true;
};

/// Visits every state in Gray-code order, in constant time each. Whenever bit k flips, the bits
/// below it read 10...0, and just one bit above it has changed since k's last flip. So k's field
/// needs a single update.
class GrayCode final : public ExactSolver {
public:
    GrayCode(const Quadratic& input, Sense sense)
        : q_(input, sense), fields_(input.size()), states_(std::uint64_t{1} << input.size()) {
        for (std::size_t k = 0; k < fields_.size(); ++k) {
            fields_[k] = q_(k, k) + (k > 0 ? q_(k, k - 1) : 0);
        }
    }

    std::uint64_t step() override {
        constexpr std::uint64_t states_per_step = 1U << 22;
        const std::uint64_t begin = next_;
        const std::uint64_t end = std::min(states_, begin + states_per_step);
        Int128 energy = energy_;
        for (std::uint64_t count = begin; count < end; ++count) {
            const std::uint64_t state = count ^ (count >> 1);
            const int flipped = std::countr_zero(count);
            Int128& field = fields_[flipped];
            if (const std::uint64_t higher = count & (count - 1); higher != 0) {
                const int changed = std::countr_zero(higher);
                field +=
                    (state >> changed & 1U) != 0 ? q_(flipped, changed) : -q_(flipped, changed);
            }
            energy += (state >> flipped & 1U) != 0 ? field : -field;
            if (energy < lowest_) {
                lowest_ = energy;
                best_ = state;
            }
        }
        energy_ = energy;
        next_ = end;
        return end - begin;
    }

    [[nodiscard]] Solution best() const override {
        Bits bits(fields_.size());
        for (std::size_t k = 0; k < bits.size(); ++k) bits[k] = best_ >> k & 1U;
        return {bits, {}};
    }
    [[nodiscard]] bool finished() const override { return next_ == states_; }
    [[nodiscard]] bool proves() const override { return q_.is_exact(); }

    void transfer(Archive& archive) override {
        for (Int128& field : fields_) archive(field);
        archive(next_, energy_, lowest_, best_);
        Archive::require(next_ >= 1 && next_ <= states_);
    }

private:
    FixedPointQubo q_;
    std::vector<Int128> fields_;
    std::uint64_t states_;
    std::uint64_t next_ = 1;
    Int128 energy_ = 0;
    Int128 lowest_ = 0;
    std::uint64_t best_ = 0;
};

}  // namespace

std::unique_ptr<ExactSolver> make_gray_code(const Quadratic& input, Sense sense) {
    return std::make_unique<GrayCode>(input, sense);
}

}  // namespace qals
