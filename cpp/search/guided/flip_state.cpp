#include "search/guided/flip_state.hpp"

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
    Bits seen(qubo_.size());
    std::vector<Variable> region;
    const auto reach = [&](Variable i) {
        if (seen[i] != 0 || solution_.bits[i] == other[i]) return;
        seen[i] = 1;
        region.push_back(i);
    };
    for (Variable first = 0; first < qubo_.size(); ++first) {
        region.clear();
        reach(first);
        double change = 0;
        for (std::size_t at = 0; at < region.size(); ++at) {
            change += delta(region[at]);
            flip(region[at]);
            const Qubo::Row row = qubo_.row(region[at]);
            for (std::size_t k = 0; k < row.size(); ++k) {
                if (row.weights[k] != 0) reach(row.neighbours[k]);
            }
        }
        if (change < 0) continue;
        for (const Variable i : region) flip(i);
    }
}

void FlipState::transfer(Archive& archive) {
    archive(solution_, energy_, fields_);
    Archive::require(solution_.bits.size() == qubo_.size() && fields_.size() == qubo_.size());
}

}  // namespace qals::guided
