#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

namespace qals {

/// Union-find over 0 .. size - 1, with path halving.
class DisjointSets {
public:
    explicit DisjointSets(std::size_t size) : parents_(size) {
        std::iota(parents_.begin(), parents_.end(), 0U);
    }

    std::uint32_t root(std::uint32_t item) {
        while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
        return item;
    }

    void join(std::uint32_t first, std::uint32_t second) {
        const std::uint32_t kept = root(first);
        parents_[root(second)] = kept;
    }

private:
    std::vector<std::uint32_t> parents_;
};

}  // namespace qals
