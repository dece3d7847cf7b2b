#pragma once

#include <cstdint>
#include <variant>

#include "engine/kernels/dispatch.hpp"
#include "engine/qubo/aligned.hpp"
#include "model/qap.hpp"

namespace qals::assignment {

/// One of the two tables of a QAP, laid out for the kernels.
template <class T>
struct Factor {
    /// With the diagonal left out. A second layer holds the columns.
    AlignedVector<T> rows;
    AlignedVector<T> diagonal;
    int exponent = 0;  ///< entries are in units of 2^`exponent`
};

/// What facility i costs at place l is the product of row i of `flow` and row l of `distance`,
/// once the columns of that are in the order of the facilities. If either table is symmetric, the
/// other is added to its transpose, and one layer is enough.
template <class T>
struct SwapRows {
    RowShape shape{};
    Factor<T> flow;
    Factor<T> distance;

    [[nodiscard]] std::size_t length() const { return shape.layers * shape.padded; }
    /// Costs are in units of 2 to this power.
    [[nodiscard]] int exponent() const { return flow.exponent + distance.exponent; }
};

/// What every thread of one QAP shares. The QAP must outlive it.
struct SharedQap {
    SharedQap(const Qap& qap, Sense sense);

    MinimisedQap minimised;  ///< assignments are judged on this
    KernelSet kernels = chosen_kernels();
    /// For the tabu search: whole numbers if an int32 holds every delta, or else scaled to below 1.
    std::variant<SwapRows<std::int32_t>, SwapRows<double>> fine;
    /// For the annealer: rounded as finely as the sums of a swap allow in an int32.
    SwapRows<std::int16_t> coarse;
    /// Whether a delta that is updated through the largest products loses the ordinary ones.
    bool drifts = false;
};

}  // namespace qals::assignment
