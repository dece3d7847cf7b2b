#pragma once

#include <cassert>
#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "base/value.hpp"
#include "engine/engine.hpp"

namespace qals {

/// What a stretch of search took.
struct Effort {
    Work work = 0;
    std::uint64_t updates = 0;

    Effort& operator+=(const Effort& other) {
        work += other.work;
        updates += other.updates;
        return *this;
    }
};

/// One thread's search. Islands run apart and exchange their best solutions between steps.
class Island {
public:
    virtual ~Island() = default;

    /// Searches for about `budget`, or until `stop` rises.
    virtual Effort advance(Work budget, const StopFlag& stop) = 0;
    virtual void adopt(const Solution& solution) = 0;

    /// Valid from construction on.
    [[nodiscard]] virtual Solution best() const = 0;
    /// Of `best()`. Lower is better.
    [[nodiscard]] virtual Value cost() const = 0;
    [[nodiscard]] virtual bool proven_optimal() const = 0;
    [[nodiscard]] virtual std::string description() const = 0;
    virtual void transfer(Archive& archive) = 0;
};

/// Makes islands that share what can be shared. It is called from several threads at once.
using MakeIsland = std::function<std::unique_ptr<Island>(std::uint64_t seed)>;

/// In debug builds, checks a value kept up by deltas against `recompute()`.
template <class Recompute>
void check_tracked([[maybe_unused]] double tracked, [[maybe_unused]] double tolerance,
                   [[maybe_unused]] const Recompute& recompute) {
    assert(std::abs(tracked - recompute()) <= tolerance);
}

}  // namespace qals
