#pragma once

#include <vector>

#include "base/archive.hpp"
#include "model/qubo.hpp"
#include "moves/components.hpp"

namespace qals {

/// A solution of a QUBO, with what each flip would cost.
class FlipState {
public:
    FlipState(const Qubo& qubo, Solution start)
        : qubo_(qubo), solution_(std::move(start)), fields_(qubo.fields(solution_.bits)) {
        for (Variable i = 0; i < qubo.size(); ++i)
            energy_ += solution_.bits[i] * (qubo.linear(i) + fields_[i]) / 2;
    }

    [[nodiscard]] const Qubo& qubo() const { return qubo_; }
    [[nodiscard]] const Solution& solution() const { return solution_; }
    /// Without the QUBO's offset.
    [[nodiscard]] double energy() const { return energy_; }
    /// +1 if a flip raises the bit, -1 if it lowers it.
    [[nodiscard]] double direction(Variable i) const { return 1 - 2 * solution_.bits[i]; }
    [[nodiscard]] double delta(Variable i) const { return direction(i) * fields_[i]; }

    void flip(Variable i) {
        const double step = direction(i);
        energy_ += delta(i);
        solution_.bits[i] ^= 1U;
        const Qubo::Row row = qubo_.row(i);
        for (std::size_t k = 0; k < row.size(); ++k) {
            fields_[row.neighbours[k]] += step * row.weights[k];
        }
    }

    /// A few passes of the flips that gain.
    void descend() {
        constexpr int passes = 4;
        for (int pass = 0; pass < passes; ++pass) {
            for (Variable i = 0; i < qubo_.size(); ++i) {
                if (delta(i) < 0) flip(i);
            }
        }
    }

    void jump(const Bits& bits) {
        for (Variable i = 0; i < qubo_.size(); ++i) {
            if (solution_.bits[i] != bits[i]) flip(i);
        }
    }

    /// Goes over to `other` in each connected region of their difference where that is better.
    void merge(const Bits& other) {
        const auto take = [&](std::span<const Variable> region, double change) {
            if (change >= 0) return;
            for (const Variable i : region) flip(i);
        };
        for_each_region(qubo_, solution_.bits, other, 0, take);
    }

    void transfer(Archive& archive) {
        archive(solution_, energy_, fields_);
        Archive::require(solution_.bits.size() == qubo_.size() && fields_.size() == qubo_.size());
    }

private:
    const Qubo& qubo_;
    Solution solution_;
    double energy_ = 0;
    std::vector<double> fields_;
};

}  // namespace qals
