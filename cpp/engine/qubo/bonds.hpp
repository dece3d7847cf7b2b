#pragma once

#include <optional>
#include <vector>

#include "engine/qubo/aligned.hpp"
#include "engine/qubo/temperature_classes.hpp"

namespace qals {

/// A QUBO as a graph of equal bonds, packed for the slice kernels. A heavier coupling is several
/// bonds, and the fields are bonds to one more vertex, the ground: a bit is 1 if it differs from
/// it.
class Bonds {
public:
    /// The weight of one bond, if the couplings and fields are so few bonds each that slices pay.
    static std::optional<double> unit_of(const Qubo& qubo, const Profile& profile);

    Bonds(const Qubo& qubo, const Profile& profile, double unit);

    [[nodiscard]] BondsView view() const { return {runs_.data(), runs_.size(), bonds_.data()}; }
    [[nodiscard]] std::size_t count() const { return bonds_.size(); }
    [[nodiscard]] const TemperatureClasses& classes() const { return classes_; }
    /// Where each variable's slice stands, and last the ground's.
    [[nodiscard]] const Indices& places() const { return places_; }
    /// What a broken bond adds to the energy.
    [[nodiscard]] double cost() const { return cost_; }
    /// Of a solution in which `ends` ends of bonds are broken.
    [[nodiscard]] double energy(double ends) const { return (ends - ends_at_zero_) * cost_ / 2; }

private:
    double cost_;
    TemperatureClasses classes_;
    double ends_at_zero_ = 0;
    Indices places_;
    std::vector<BondRun> runs_;
    AlignedVector<Bond> bonds_;
};

}  // namespace qals
