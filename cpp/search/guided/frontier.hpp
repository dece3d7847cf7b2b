#pragma once

#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "base/types.hpp"

namespace qals::guided {

/// A heap of variables whose keys can change. Each variable comes out at most once.
class Frontier {
public:
    explicit Frontier(std::vector<double> keys)
        : keys_(std::move(keys)), places_(keys_.size(), outside) {}

    [[nodiscard]] bool empty() const { return heap_.empty(); }

    /// Adds `shift` to the key of `variable`, and lets it in if it has not been in yet.
    void offer(Variable variable, double shift = 0) {
        if (places_[variable] == gone) return;
        keys_[variable] += shift;
        if (places_[variable] == outside) {
            places_[variable] = static_cast<std::uint32_t>(heap_.size());
            heap_.push_back(variable);
        }
        settle(variable, places_[variable]);
    }

    /// Removes the variable with the lowest key.
    Variable take() {
        const Variable first = heap_.front();
        const Variable last = heap_.back();
        heap_.pop_back();
        if (!heap_.empty()) settle(last, 0);
        places_[first] = gone;
        return first;
    }

private:
    static constexpr std::uint32_t outside = std::numeric_limits<std::uint32_t>::max();
    static constexpr std::uint32_t gone = outside - 1;

    void put(Variable variable, std::uint32_t place) {
        heap_[place] = variable;
        places_[variable] = place;
    }

    void settle(Variable variable, std::uint32_t place) {
        const double key = keys_[variable];
        for (; place > 0 && key < keys_[heap_[(place - 1) / 2]]; place = (place - 1) / 2) {
            put(heap_[(place - 1) / 2], place);
        }
        for (std::uint32_t child = 2 * place + 1; child < heap_.size(); child = 2 * place + 1) {
            if (child + 1 < heap_.size() && keys_[heap_[child + 1]] < keys_[heap_[child]]) ++child;
            if (key <= keys_[heap_[child]]) break;
            put(heap_[child], place);
            place = child;
        }
        put(variable, place);
    }

    std::vector<double> keys_;
    std::vector<std::uint32_t> places_;  ///< in the heap
    std::vector<Variable> heap_;
};

}  // namespace qals::guided
