#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/archive.hpp"
#include "base/types.hpp"
#include "search/paper/paper_settings.hpp"
#include "search/paper/patch.hpp"

namespace qals {

/// P^T S P o A as a 0/1 QUBO: a weight for each slot and each coupler of a patch.
struct TabuWeights {
    std::vector<std::int64_t> linear;
    std::vector<std::int64_t> couplers;
};

/// S, the sum of z z^T - I + diag(z) over the rejected vectors, kept as those vectors.
class TabuMatrix {
public:
    TabuMatrix(std::size_t variables, Tabu form) : variables_(variables), form_(form) {}

    void add(const Bits& z);
    [[nodiscard]] std::uint64_t size() const { return size_; }
    /// Fills `weights`, with variable `occupant[r]` in slot r.
    void place(const Patch& patch, const Permutation& occupant, TabuWeights& weights) const;
    void transfer(Archive& archive);

private:
    std::size_t variables_;
    Tabu form_;
    std::uint64_t size_ = 0;
    /// Blocks of 64 vectors, a word for each variable, so that one AND serves 64 of them.
    std::vector<std::uint64_t> words_;
};

}  // namespace qals
