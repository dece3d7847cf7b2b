#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string_view>

#include "base/stop_flag.hpp"

namespace qals {

enum class StopReason : std::uint8_t {
    optimal,
    target,
    converged,
    iterations,
    time,
    budget,
    interrupted,
    sampler_error,
    infeasible,  ///< a finished proof that no feasible solution exists
    gap,
    no_optimum,  ///< the objective is unbounded
};

constexpr std::string_view name_of(StopReason reason) {
    constexpr std::array<std::string_view, 11> names{
        "optimal",     "target",        "converged",  "iterations", "time",     "budget",
        "interrupted", "sampler_error", "infeasible", "gap",        "unbounded"};
    return names.at(static_cast<std::size_t>(reason));
}

/// Whether a run has been stopped, and why. Any thread may use it. The first reason stands.
class Stopper {
public:
    void stop(StopReason reason) {
        const std::lock_guard lock(mutex_);
        if (!flag_.raised()) reason_ = reason;
        flag_.raise();
    }

    /// Takes no lock, so a signal handler may call it.
    void interrupt() {
        flag_.raise();
        interrupted_ = true;
    }
    /// Even if another reason came first.
    [[nodiscard]] bool was_interrupted() const { return interrupted_; }

    [[nodiscard]] std::optional<StopReason> reason() const {
        const std::lock_guard lock(mutex_);
        if (!flag_.raised()) return std::nullopt;
        return reason_;
    }

    /// Whether the stop may have cut an iteration short. A search ends itself only between them.
    [[nodiscard]] bool cut_short() const {
        const std::optional<StopReason> why = reason();
        return why && why != StopReason::iterations && why != StopReason::converged;
    }

    [[nodiscard]] const StopFlag& flag() const { return flag_; }

private:
    mutable std::mutex mutex_;
    StopReason reason_ = StopReason::interrupted;  ///< stands if `interrupt` raised the flag
    StopFlag flag_;
    std::atomic<bool> interrupted_ = false;
};

}  // namespace qals
