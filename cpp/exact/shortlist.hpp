#pragma once

#include <cstddef>
#include <optional>

#include "base/types.hpp"
#include "base/value.hpp"

namespace qals {

/// Keeps the best distinct solutions of those that it is offered.
class Shortlist {
public:
    virtual ~Shortlist() = default;

    /// How many it keeps.
    [[nodiscard]] virtual std::size_t wanted() const = 0;
    /// The objective to beat, once it is full.
    [[nodiscard]] virtual std::optional<Value> cutoff() const = 0;
    virtual void offer(const Solution& solution) = 0;
};

}  // namespace qals
