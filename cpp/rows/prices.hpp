// The prices of the hard rows: an augmented Lagrangian (Hestenes; Powell). A row costs half its
// stiffness times the squared distance of (activity + multiplier / stiffness) from its bounds. The
// multiplier learns what the row is worth, so a soft penalty is enough to keep a walk at the
// boundary, where a fixed one would have to be too steep to cross.

#pragma once

#include "rows/point.hpp"

namespace qals::constrained {

class Prices {
public:
    /// How far one update goes. An anneal has thousands of them, and the guided search some dozens.
    struct Pace {
        double if_broken = 1;  ///< multiplies a row's stiffness
        double if_kept = 1;
        double pull = 0;                  ///< of the multiplier towards the row's present slope
        std::size_t shortest_priced = 0;  ///< a row with fewer entries learns no multiplier
        double softest = 1e-4;  ///< the limits of the stiffness, as parts of the natural one
        double stiffest = 1e6;
    };

    explicit Prices(const IndexedProgram& indexed)
        : indexed_(indexed), multipliers_(indexed.hard_rows), stiffness_(indexed.hard_rows, 1) {
        for (const Variable group : indexed.groups) stiffness_[group] = 0;
        reset(1);
    }

    /// Forgets what was learnt, so that a new attempt does not start frozen.
    void reset(double softness) {
        for (Variable r = 0; r < stiffness_.size(); ++r) {
            if (stiffness_[r] != 0) stiffness_[r] = softness * natural_stiffness(r);
            multipliers_[r] = 0;
        }
    }

    /// Learns from where `point` stands, and gives it the new prices.
    void adapt(Point& point, const Pace& pace) {
        for (Variable r = 0; r < stiffness_.size(); ++r) {
            double& stiffness = stiffness_[r];
            if (stiffness == 0) continue;
            const Row& row = indexed_.row(r);
            const double shifted = point.activity(r) + multipliers_[r] / stiffness;
            const double slope = stiffness * row.overshoot(shifted);
            if (row.entries.size() >= pace.shortest_priced)
                multipliers_[r] += pace.pull * (slope - multipliers_[r]);
            if (std::abs(multipliers_[r]) < 1e-12 * stiffness)
                multipliers_[r] = 0;  // or it would become denormal

            const double natural = natural_stiffness(r);
            stiffness *= point.excess(r) != 0 ? pace.if_broken : pace.if_kept;
            stiffness =
                std::min(std::max(stiffness, pace.softest * natural), pace.stiffest * natural);
            const double shift = multipliers_[r] / stiffness;
            point.set_price(r, {row.lower - shift, row.upper - shift, 0, stiffness / 2});
        }
        point.work += 10 * stiffness_.size();
    }

    void transfer(Archive& archive) {
        archive(multipliers_, stiffness_);
        Archive::require(multipliers_.size() == indexed_.hard_rows &&
                         stiffness_.size() == indexed_.hard_rows);
    }

private:
    /// One typical step out of the row then costs about as much as one typical move gains.
    [[nodiscard]] double natural_stiffness(Variable r) const {
        return indexed_.typical_cost / indexed_.scales[r].mean / indexed_.scales[r].mean;
    }

    const IndexedProgram& indexed_;
    std::vector<double> multipliers_;
    std::vector<double> stiffness_;  ///< 0 for a group, which the moves keep whole
};

}  // namespace qals::constrained
