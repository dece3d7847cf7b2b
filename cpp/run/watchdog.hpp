#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "search/stopper.hpp"

namespace qals {

/// A thread that stops a run at its deadline. If it is still alive a moment after that or after an
/// interrupt, whatever the run is doing, it calls `overdue`.
class Watchdog {
public:
    using Clock = std::chrono::steady_clock;

    /// `tick` runs about ten times a second until the stop. It may be empty.
    Watchdog(Stopper& stopper, std::function<void()> tick, std::function<void()> overdue);
    ~Watchdog();
    Watchdog(const Watchdog&) = delete;
    Watchdog& operator=(const Watchdog&) = delete;

    void set_deadline(Clock::time_point start, double seconds);
    /// Seconds until the deadline, if there is one.
    [[nodiscard]] std::optional<double> seconds_left() const;

private:
    void watch();
    /// Returns false, as soon as it happens, if the watchdog is dismissed.
    bool doze(Clock::time_point until);

    Stopper& stopper_;
    std::function<void()> tick_;
    std::function<void()> overdue_;
    std::atomic<Clock::time_point> deadline_ = Clock::time_point::max();
    std::mutex mutex_;
    std::condition_variable wake_;
    bool dismissed_ = false;
    std::thread thread_;
};

}  // namespace qals
