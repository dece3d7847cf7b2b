#pragma once

#include <cstddef>
#include <new>
#include <vector>

#include "engine/kernels/kernels.hpp"

namespace qals {

/// Vector loads that straddle two cache lines take twice as long.
template <class T>
struct BlockAllocator {
    using value_type = T;

    BlockAllocator() = default;
    template <class Other>
    explicit BlockAllocator(const BlockAllocator<Other>& /*other*/) {}

    T* allocate(std::size_t count) {
        return static_cast<T*>(::operator new(count * sizeof(T), std::align_val_t{block_bytes}));
    }
    void deallocate(T* memory, std::size_t /*count*/) {
        ::operator delete(memory, std::align_val_t{block_bytes});
    }
    bool operator==(const BlockAllocator&) const = default;
};

template <class T>
using AlignedVector = std::vector<T, BlockAllocator<T>>;

}  // namespace qals
