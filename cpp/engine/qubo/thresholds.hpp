#pragma once

#include <vector>

#include "engine/kernels/dispatch.hpp"
#include "engine/qubo/aligned.hpp"
#include "engine/qubo/temperature_classes.hpp"

namespace qals {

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
