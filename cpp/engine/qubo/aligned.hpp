#pragma once

#include <cstddef>
#include <new>
#include <vector>

#include "base/platform.hpp"
#include "engine/kernels/kernels.hpp"

namespace qals {

/// Aligns to cache lines, since a vector load that straddles two takes twice as long. Large arrays
/// are read at random, so they ask for huge pages.
template <class T>
struct BlockAllocator {
    using value_type = T;

    BlockAllocator() = default;
    template <class Other>
    explicit BlockAllocator(const BlockAllocator<Other>& /*other*/) {}

    T* allocate(std::size_t count) {
        void* memory = ::operator new(count * sizeof(T), alignment(count));
        if (count * sizeof(T) >= huge_page) prefer_huge_pages(memory, count * sizeof(T));
        return static_cast<T*>(memory);
    }
    void deallocate(T* memory, std::size_t count) { ::operator delete(memory, alignment(count)); }
    bool operator==(const BlockAllocator&) const = default;

private:
    static constexpr std::size_t huge_page = std::size_t{2} << 20;

    static std::align_val_t alignment(std::size_t count) {
        return std::align_val_t{count * sizeof(T) >= huge_page ? huge_page : block_bytes};
    }
};

template <class T>
using AlignedVector = std::vector<T, BlockAllocator<T>>;

}  // namespace qals
