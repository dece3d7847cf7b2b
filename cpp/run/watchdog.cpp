#include "run/watchdog.hpp"

#include <algorithm>
#include <utility>

namespace qals {
namespace {

constexpr std::chrono::milliseconds tick_period(100);
// A signal handler cannot wake a condition variable, so the thread looks this often.
constexpr std::chrono::milliseconds look_period(10);
// Leaves the rest of the 0.2 s by which a time limit may be overrun for writing the answer.
constexpr std::chrono::milliseconds grace_period(80);

}  // namespace

Watchdog::Watchdog(Stopper& stopper, std::function<void()> tick, std::function<void()> overdue)
    : stopper_(stopper),
      tick_(std::move(tick)),
      overdue_(std::move(overdue)),
      thread_([this] { watch(); }) {}

Watchdog::~Watchdog() {
    {
        const std::lock_guard lock(mutex_);
        dismissed_ = true;
    }
    wake_.notify_one();
    thread_.join();
}

void Watchdog::set_deadline(Clock::time_point start, double seconds) {
    constexpr double century = 3e9;  // the clock's count would overflow beyond three of them
    deadline_ = start + std::chrono::duration_cast<Clock::duration>(
                            std::chrono::duration<double>(std::min(seconds, century)));
    if (seconds_left() == 0) stopper_.stop(StopReason::time);
}

std::optional<double> Watchdog::seconds_left() const {
    const Clock::time_point deadline = deadline_;
    if (deadline == Clock::time_point::max()) return std::nullopt;
    return std::max(0.0, std::chrono::duration<double>(deadline - Clock::now()).count());
}

void Watchdog::watch() {
    Clock::time_point next_tick = Clock::now() + tick_period;
    while (!stopper_.was_interrupted() && Clock::now() < deadline_.load()) {
        if (tick_ && Clock::now() >= next_tick) {
            tick_();
            next_tick = Clock::now() + tick_period;
        }
        if (!doze(std::min(Clock::now() + look_period, deadline_.load()))) return;
    }
    stopper_.stop(StopReason::time);  // in vain after an interrupt
    if (doze(Clock::now() + grace_period)) overdue_();
}

bool Watchdog::doze(Clock::time_point until) {
    std::unique_lock lock(mutex_);
    return !wake_.wait_until(lock, until, [this] { return dismissed_; });
}

}  // namespace qals
