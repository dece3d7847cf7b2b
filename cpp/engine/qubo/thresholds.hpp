#pragma once

#include <vector>

#include "engine/kernels/dispatch.hpp"
#include "engine/qubo/aligned.hpp"

namespace qals {

/// The quantiles of -log(u), shuffled. A move that costs at most T times a random one of them is
/// accepted with probability exp(-cost / T), with no call to exp.
const std::vector<float>& unit_thresholds();

/// The same at one temperature, in the types of a kernel.
template <class T>
class Thresholds {
public:
    explicit Thresholds(const Kernels<T>& kernels, bool with_narrow)
        : kernels_(kernels), narrow_(with_narrow ? size : 0), wide_(size) {}

    void set_temperature(double temperature) {
        if (temperature == temperature_) return;
        temperature_ = temperature;
        kernels_.scale_thresholds(unit_thresholds().data(), static_cast<float>(temperature),
                                  narrow_.empty() ? nullptr : narrow_.data(), wide_.data());
    }

    [[nodiscard]] const T* narrow() const { return narrow_.data(); }
    [[nodiscard]] const Sum<T>* wide() const { return wide_.data(); }

private:
    static constexpr std::size_t size = threshold_count + chunk_size;

    Kernels<T> kernels_;
    double temperature_ = 0;
    AlignedVector<T> narrow_;
    AlignedVector<Sum<T>> wide_;
};

}  // namespace qals
