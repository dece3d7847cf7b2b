#pragma once

#include <mutex>
#include <optional>

#include "model/stop_flag.hpp"
#include "search/run.hpp"

namespace qals {

/// Whether a run has been stopped, and why. Any thread may use it. The first reason stands.
class Stopper {
public:
    void stop(StopReason reason) {
        const std::lock_guard lock(mutex_);
        if (!reason_) reason_ = reason;
        flag_.raise();
    }

    [[nodiscard]] std::optional<StopReason> reason() const {
        const std::lock_guard lock(mutex_);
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
    std::optional<StopReason> reason_;
    StopFlag flag_;
};

}  // namespace qals
