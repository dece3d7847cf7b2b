#pragma once

#include <algorithm>
#include <chrono>
#include <functional>
#include <future>
#include <thread>

#include "search/stopper.hpp"

namespace qals {

/// A thread that stops a run at its deadline. If it is still alive a moment after that or after an
/// interrupt, whatever the run is doing, it calls `overdue`.
class Watchdog {
public:
    using Clock = std::chrono::steady_clock;

    /// `tick` runs about ten times a second until the stop. It may be empty.
    Watchdog(Stopper& stopper, std::function<void()> tick, std::function<void()> overdue)
        : stopper_(stopper),
          tick_(std::move(tick)),
          overdue_(std::move(overdue)),
          thread_([this] { watch(); }) {}

    ~Watchdog() {
        dismissal_.set_value();
        thread_.join();
    }

    void set_deadline(Clock::time_point start, double seconds) {
        constexpr double century = 3e9;  // the clock's count would overflow beyond three of them
        deadline_ = start + std::chrono::duration_cast<Clock::duration>(
                                std::chrono::duration<double>(std::min(seconds, century)));
        if (seconds_left() == 0) stopper_.stop(StopReason::time);
    }

    /// Seconds until the deadline, if there is one.
    [[nodiscard]] std::optional<double> seconds_left() const {
        const Clock::time_point deadline = deadline_;
        if (deadline == Clock::time_point::max()) return std::nullopt;
        return std::max(0.0, std::chrono::duration<double>(deadline - Clock::now()).count());
    }

private:
    static constexpr std::chrono::milliseconds tick_period{100};
    // A signal handler cannot wake the thread, so it looks this often.
    static constexpr std::chrono::milliseconds look_period{10};
    // Leaves the rest of the 0.2 s by which a time limit may be overrun for writing the answer.
    static constexpr std::chrono::milliseconds grace_period{80};

    void watch() {
        Clock::time_point next_tick = Clock::now() + tick_period;
        while (!stopper_.was_interrupted() && Clock::now() < deadline_.load()) {
            if (tick_ && Clock::now() >= next_tick) {
                tick_();
                next_tick = Clock::now() + tick_period;
            }
            if (!sleep_until(std::min(Clock::now() + look_period, deadline_.load()))) return;
        }
        stopper_.stop(StopReason::time);  // in vain after an interrupt
        if (sleep_until(Clock::now() + grace_period)) overdue_();
    }

    /// Returns false, as soon as it happens, if the watchdog is dismissed.
    bool sleep_until(Clock::time_point until) {
        return dismissed_.wait_until(until) == std::future_status::timeout;
    }

    Stopper& stopper_;
    std::function<void()> tick_;
    std::function<void()> overdue_;
    std::atomic<Clock::time_point> deadline_ = Clock::time_point::max();
    std::promise<void> dismissal_;
    std::future<void> dismissed_ = dismissal_.get_future();
    std::thread thread_;
};

}  // namespace qals
