// Temperatures: their range, their schedule, and the thresholds that stand for them.

#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/kernels/dispatch.hpp"
#include "engine/qubo/aligned.hpp"
#include "engine/qubo/profile.hpp"

namespace qals {

/// The range in which annealing does its work: from just able to reorder, to frozen.
struct Temperatures {
    double hot = 1;
    double cold = 1;

    /// The temperature that lies `fraction` of the way down.
    [[nodiscard]] double at(double fraction) const {
        return hot > 0 ? hot * std::pow(cold / hot, fraction) : 0;
    }
};

/// From the costs of single moves out of a local minimum, and the spread of the fields.
Temperatures estimate_temperatures(std::span<const double> costs, double spread);

/// Where an anneal stands. Its last sweeps are at zero temperature.
struct Cooling {
    Temperatures range;
    std::uint64_t sweeps = 0;
    std::uint64_t done = 0;

    [[nodiscard]] bool finished() const { return done >= sweeps; }
    /// Counts a sweep, and returns its temperature. That falls in stairs, so that tables of
    /// thresholds are seldom rebuilt.
    double next();
};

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

/// The quantiles of -log(u), shuffled. A move that costs at most T times a random one of them is
/// accepted with probability exp(-cost / T), with no call to exp.
const std::vector<float>& unit_thresholds();

/// The same at one temperature, in the types of a kernel. There is a table for each heat.
template <class T>
class Thresholds {
public:
    Thresholds(const Kernels<T>& kernels, bool with_narrow, TemperatureClasses classes = {})
        : kernels_(kernels),
          classes_(classes),
          narrow_(with_narrow ? classes.count() * threshold_stride : 0),
          wide_(classes.count() * threshold_stride) {}

    void set_temperature(double temperature, double contrast = 0) {
        if (temperature == temperature_ && contrast == contrast_) return;
        temperature_ = temperature;
        contrast_ = contrast;
        for (std::size_t heat = 0; heat < classes_.count(); ++heat) {
            const std::size_t table = heat * threshold_stride;
            kernels_.scale_thresholds(
                unit_thresholds().data(),
                static_cast<float>(temperature * classes_.multiple(heat, contrast)),
                narrow_.empty() ? nullptr : &narrow_[table], &wide_[table]);
        }
    }

    [[nodiscard]] const T* narrow() const { return narrow_.data(); }
    [[nodiscard]] const Sum<T>* wide() const { return wide_.data(); }

private:
    Kernels<T> kernels_;
    TemperatureClasses classes_;
    double temperature_ = 0;
    double contrast_ = 0;
    AlignedVector<T> narrow_;
    AlignedVector<Sum<T>> wide_;
};

}  // namespace qals
