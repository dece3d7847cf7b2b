#pragma once

#include <vector>

#include "engine/kernels/kernels.hpp"

namespace qals {

/// The sets that this CPU can run, from the portable one to the fastest.
std::vector<KernelSet> available_kernels();

/// The fastest set, or the one that the environment variable QALS_KERNELS names.
KernelSet chosen_kernels();

template <class T>
Kernels<T> kernels_for(const KernelSet& set) {
    if constexpr (std::is_same_v<T, std::int8_t>) {
        return set.int8;
    } else if constexpr (std::is_same_v<T, std::int16_t>) {
        return set.int16;
    } else if constexpr (std::is_same_v<T, std::int32_t>) {
        return set.int32;
    } else {
        return set.real;
    }
}

}  // namespace qals
