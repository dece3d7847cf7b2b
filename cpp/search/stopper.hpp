#pragma once

#include <atomic>
#include <mutex>
#include <optional>

#include "base/stop_flag.hpp"
#include "search/run.hpp"

namespace qals {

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
