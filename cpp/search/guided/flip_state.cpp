#include "search/guided/flip_state.hpp"

#include "moves/regions.hpp"

namespace qals::guided {

FlipState::FlipState(const Qubo& qubo, const Solution& start)
    : qubo_(qubo),
      solution_(start),
      energy_(qubo.varying_energy(start.bits)),
      fields_(qubo.size()) {
    for (Variable i = 0; i < qubo.size(); ++i) fields_[i] = qubo.field(start.bits, i);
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

}  // namespace qals::guided
