#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "engine/qubo/profile.hpp"

namespace qals {

/// At one temperature a hub freezes long before its neighbours have told it what is best. So each
/// variable is as much hotter as its field is stronger: 0.6 to 4 times the typical temperature, in
/// a few classes. The kernels call such a class a heat.
class TemperatureClasses {
public:
    /// One for all.
    TemperatureClasses() = default;

    explicit TemperatureClasses(const Profile& profile) : typical_spread_(profile.typical_spread) {
        const auto [weakest, strongest] =
            std::ranges::minmax(profile.rows, {}, &RowProfile::spread);
        lowest_ = grade_of(weakest);
        highest_ = grade_of(strongest);
    }

    [[nodiscard]] std::size_t count() const { return highest_ - lowest_ + 1; }
    [[nodiscard]] std::uint32_t of(const RowProfile& row) const { return grade_of(row) - lowest_; }

    /// Of the typical temperature: 1 at a `contrast` of 0, and in proportion to the field at 1.
    [[nodiscard]] double multiple(std::size_t heat, double contrast) const {
        return std::exp2(contrast * (static_cast<int>(heat) + lowest_) / grades_per_doubling);
    }

private:
    static constexpr int grades_per_doubling = 4;
    static constexpr double coolest = 0.6;
    static constexpr double hottest = 4;

    [[nodiscard]] int grade_of(const RowProfile& row) const {
        if (!(typical_spread_ > 0)) return 0;
        const double ratio = std::clamp(row.spread / typical_spread_, coolest, hottest);
        return static_cast<int>(std::lround(grades_per_doubling * std::log2(ratio)));
    }

    double typical_spread_ = 0;
    int lowest_ = 0;
    int highest_ = 0;
};

}  // namespace qals
