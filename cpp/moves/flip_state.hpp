#pragma once

#include <vector>

#include "base/archive.hpp"
#include "model/qubo.hpp"

namespace qals {

/// A solution of a QUBO, with what each flip would cost.
class FlipState {
public:
    FlipState(const Qubo& qubo, Solution start);

    [[nodiscard]] const Qubo& qubo() const { return qubo_; }
    [[nodiscard]] const Solution& solution() const { return solution_; }
    /// Without the QUBO's offset.
    [[nodiscard]] double energy() const { return energy_; }
    /// +1 if a flip raises the bit, -1 if it lowers it.
    [[nodiscard]] double direction(Variable i) const { return 1 - 2 * solution_.bits[i]; }
    [[nodiscard]] double delta(Variable i) const { return direction(i) * fields_[i]; }

    void flip(Variable i);
    void jump(const Bits& bits);
    /// Goes over to `other` in each connected region of their difference where that is better.
    void merge(const Bits& other);

    void transfer(Archive& archive);

private:
    const Qubo& qubo_;
    Solution solution_;
    double energy_ = 0;
    std::vector<double> fields_;
};

}  // namespace qals
