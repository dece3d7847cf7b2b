#pragma once

#include "recover/recovered.hpp"
#include "rows/program.hpp"

namespace qals {

/// Between a problem's solutions and the values of the program that stands for it. The problem is
/// a model with rows, or a QUBO from which one was recovered. It must outlive this.
class Translation {
public:
    Translation(const Constrained& model, Sense sense) : model_(&model), sense_(sense) {}
    explicit Translation(const Recovered& recovered)
        : model_(&recovered.model()), recovered_(&recovered) {}

    [[nodiscard]] constrained::Program program() const { return {*model_, sense_}; }

    [[nodiscard]] Values values_of(const Solution& solution) const {
        if (recovered_ != nullptr) return recovered_->values_of(solution.bits);
        Values values = solution.values;
        for (std::size_t i = 0; i < values.size(); ++i) {
            if (model_->domains[i].spin) values[i] = (values[i] + 1) / 2;
        }
        return values;
    }

    [[nodiscard]] Solution solution_of(Values values) const {
        if (recovered_ != nullptr) return {.bits = recovered_->bits_of(values)};
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] = model_->domains[i].spin ? 2 * values[i] - 1 : values[i] + 0.0;  // never -0
        }
        return {.values = std::move(values)};
    }

    /// The problem's variable that a trace names for one of the program's.
    [[nodiscard]] Variable name_of(Variable i) const {
        return recovered_ != nullptr ? recovered_->variables()[i].bits.front().index : i;
    }

private:
    const Constrained* model_;
    Sense sense_ = Sense::min;
    const Recovered* recovered_ = nullptr;
};

}  // namespace qals
