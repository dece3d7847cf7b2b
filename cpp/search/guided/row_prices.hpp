#pragma once

#include "rows/point.hpp"

namespace qals::guided {

/// What the hard rows charge: an augmented Lagrangian, like the engine's `Multipliers`. That one
/// learns over thousands of sweeps, and swings wildly if hurried. This one has some dozens of
/// calls.
class RowPrices {
public:
    /// Sets the first prices of `point`.
    RowPrices(const constrained::IndexedProgram& indexed, constrained::Point& point);

    /// Stiffens the rows while any is broken, those most of all, and relaxes them otherwise.
    void adapt(constrained::Point& point);

    void transfer(Archive& archive);

private:
    [[nodiscard]] double natural_stiffness(Variable r) const;
    void post(Variable r, constrained::Point& point) const;

    const constrained::IndexedProgram& indexed_;
    std::vector<double> multipliers_;
    std::vector<double> stiffness_;  ///< 0 for a group, which the moves keep whole
};

}  // namespace qals::guided
