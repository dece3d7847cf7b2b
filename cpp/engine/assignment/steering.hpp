#pragma once

#include <variant>

#include "engine/assignment/swap_rows.hpp"
#include "engine/kernels/dispatch.hpp"

namespace qals::assignment {

/// What every thread of one QAP shares. The QAP must outlive it.
class Steering {
public:
    Steering(const Qap& qap, Sense sense);

    /// Assignments are judged on this.
    [[nodiscard]] const Qap& minimised() const { return minimised_.get(); }
    /// Whether a delta that is updated through the largest products loses the ordinary ones.
    [[nodiscard]] bool drifts() const { return drifts_; }

    KernelSet kernels = chosen_kernels();
    std::variant<SwapRows<std::int32_t>, SwapRows<double>> fine;
    SwapRows<std::int16_t> coarse;

private:
    MinimisedQap minimised_;
    bool drifts_ = false;
};

}  // namespace qals::assignment
