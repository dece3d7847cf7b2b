#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <functional>
#include <thread>

#include "search/stopper.hpp"

namespace qals {

/// A thread that stops the run at its deadline or on a signal. If the run then takes more than a
/// moment to end, whatever it is doing, this thread concludes it and ends the process.
class Watchdog {
public:
    using Clock = std::chrono::steady_clock;

    /// `tick` runs about ten times a second. `conclude` returns the exit status.
    Watchdog(Stopper& stopper, std::function<void()> tick, std::function<int()> conclude);
    ~Watchdog();
    Watchdog(const Watchdog&) = delete;
    Watchdog& operator=(const Watchdog&) = delete;

    void set_deadline(Clock::time_point deadline);
    /// Seconds until the deadline, if there is one.
    [[nodiscard]] std::optional<double> seconds_left() const;

    /// The first of SIGINT, SIGTERM and SIGHUP to arrive, or 0.
    static int caught_signal();

private:
    void watch();
    /// Sleeps until `until` or a wake-up.
    void doze(Clock::time_point until) const;

    Stopper& stopper_;
    std::function<void()> tick_;
    std::function<int()> conclude_;
    std::array<int, 2> wake_pipe_{};
    std::atomic<Clock::time_point> deadline_ = Clock::time_point::max();
    std::atomic<bool> dismissed_ = false;
    std::thread thread_;
};

}  // namespace qals
