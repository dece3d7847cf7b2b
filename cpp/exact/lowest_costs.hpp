#pragma once

#include <algorithm>
#include <vector>

#include "base/archive.hpp"

namespace qals {

/// The K lowest costs that a solver has offered, in its own units, in which it can prune ties.
template <class Cost>
class LowestCosts {
public:
    /// `beyond` is more than any cost.
    LowestCosts(std::size_t wanted, Cost beyond) : wanted_(wanted), beyond_(beyond) {}

    /// Only a lower cost is among the K lowest.
    [[nodiscard]] Cost limit() const { return heap_.size() < wanted_ ? beyond_ : heap_.front(); }

    /// `cost` must be below the limit.
    void add(Cost cost) {
        if (heap_.size() == wanted_) {
            std::pop_heap(heap_.begin(), heap_.end());
            heap_.pop_back();
        }
        heap_.push_back(cost);
        std::push_heap(heap_.begin(), heap_.end());
    }

    /// A single cost is stored bare, as it is in the checkpoints of every release.
    void transfer(Archive& archive) {
        if (wanted_ == 1) {
            Cost lowest = limit();
            archive(lowest);
            heap_.assign(1, lowest);
            return;
        }
        archive(heap_);
        Archive::require(heap_.size() <= wanted_);
    }

private:
    std::size_t wanted_;
    Cost beyond_;
    std::vector<Cost> heap_;
};

}  // namespace qals
