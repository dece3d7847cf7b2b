#pragma once

#include <cmath>

#include "rows/point.hpp"

namespace qals::constrained {

/// The prices of an augmented Lagrangian. A row costs half its stiffness times the squared
/// distance of (activity + multiplier / stiffness) from its bounds. The multiplier learns what the
/// row is worth, so a soft penalty is enough to keep a walk at the boundary.
class Multipliers {
public:
    explicit Multipliers(const IndexedProgram& indexed)
        : indexed_(indexed), multipliers_(indexed.hard_rows), stiffness_(indexed.hard_rows) {
        for (Variable r = 0; r < indexed.hard_rows; ++r) stiffness_[r] = natural_stiffness(r);
        // The moves keep these.
        for (const Variable group : indexed.groups) stiffness_[group] = 0;
    }

    /// Forgets what was learnt, so that a new attempt does not start frozen.
    void reset(double softness) {
        for (Variable r = 0; r < stiffness_.size(); ++r) {
            if (stiffness_[r] != 0) stiffness_[r] = softness * natural_stiffness(r);
            multipliers_[r] = 0;
        }
    }

    /// Stiffens the broken rows by `rate`, and relaxes the others so that each is broken for about
    /// `share` of the time.
    void adapt(Point& point, double rate, double share) {
        const double pull = std::min(2.5 * rate, 0.5);
        // Among thousands of rows each is seldom broken, so too many broken ones stiffen them all.
        const double expected =
            share * static_cast<double>(stiffness_.size() - indexed_.groups.size());
        const bool too_many = static_cast<double>(point.totals().broken) > 2 + 2 * expected;
        const double relaxed = std::pow(1 + rate, too_many ? 0.5 : -share / (1 - share));
        for (Variable r = 0; r < stiffness_.size(); ++r) {
            double& stiffness = stiffness_[r];
            if (stiffness == 0) continue;
            const Row& row = indexed_.row(r);
            const double shifted = point.activity(r) + multipliers_[r] / stiffness;
            const double slope =
                stiffness * (shifted - std::min(std::max(shifted, row.lower), row.upper));
            multipliers_[r] += pull * (slope - multipliers_[r]);
            if (std::abs(multipliers_[r]) < 1e-12 * stiffness) multipliers_[r] = 0;
            const double natural = natural_stiffness(r);
            stiffness *= point.excess(r) != 0 ? 1 + rate : relaxed;
            stiffness = std::clamp(stiffness, 1e-4 * natural, 1e6 * natural);
            const double shift = multipliers_[r] / stiffness;
            point.set_price(r, {row.lower - shift, row.upper - shift, 0, stiffness / 2});
        }
        point.work += 10 * stiffness_.size();
    }

    void transfer(Archive& archive) {
        archive(multipliers_, stiffness_);
        Archive::require(stiffness_.size() == indexed_.hard_rows);
    }

private:
    [[nodiscard]] double natural_stiffness(Variable r) const {
        return indexed_.typical_cost / (indexed_.scales[r].mean * indexed_.scales[r].mean);
    }

    const IndexedProgram& indexed_;
    std::vector<double> multipliers_;
    std::vector<double> stiffness_;
};

}  // namespace qals::constrained
