#include "moves/flip_state.hpp"

#include "moves/regions.hpp"

namespace qals {

FlipState::FlipState(const Qubo& qubo, Solution start)
    : qubo_(qubo), solution_(std::move(start)), fields_(qubo.fields(solution_.bits)) {
    for (Variable i = 0; i < qubo.size(); ++i)
        energy_ += solution_.bits[i] * (qubo.linear(i) + fields_[i]) / 2;
}

void FlipState::flip(Variable i) {
    const double step = direction(i);
    energy_ += delta(i);
    solution_.bits[i] ^= 1U;
    const Qubo::Row row = qubo_.row(i);
    for (std::size_t k = 0; k < row.size(); ++k) {
        fields_[row.neighbours[k]] += step * row.weights[k];
    }
}

void FlipState::jump(const Bits& bits) {
    for (Variable i = 0; i < qubo_.size(); ++i) {
        if (solution_.bits[i] != bits[i]) flip(i);
    }
}

void FlipState::merge(const Bits& other) {
    const auto take = [&](std::span<const Variable> region, double change) {
        if (change >= 0) return;
        for (const Variable i : region) flip(i);
    };
    for_each_region(qubo_, solution_.bits, other, 0, take);
}

void FlipState::transfer(Archive& archive) {
    archive(solution_, energy_, fields_);
    Archive::require(solution_.bits.size() == qubo_.size() && fields_.size() == qubo_.size());
}

}  // namespace qals
