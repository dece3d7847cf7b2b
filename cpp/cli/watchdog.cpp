#include "cli/watchdog.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <ctime>
#include <system_error>

namespace qals {
namespace {

constexpr std::chrono::milliseconds tick_period(100);
// Leaves the rest of the 0.2 s by which a time limit may be overrun for writing the answer.
constexpr std::chrono::milliseconds grace_period(80);

/// A signal handler can reach nothing but static storage.
struct SignalState {
    std::atomic<int> wake_descriptor = -1;
    std::atomic<int> first_signal = 0;
    std::atomic<std::time_t> first_time = 0;
};

SignalState& signal_state() {
    static constinit SignalState state;
    return state;
}

void wake_watchdog() {
    const char byte = 0;
    [[maybe_unused]] const ssize_t written = ::write(signal_state().wake_descriptor, &byte, 1);
}

void on_stop_signal(int signal) {
    const int interrupted_errno = errno;
    SignalState& state = signal_state();
    const std::time_t now = std::time(nullptr);
    if (state.first_signal == 0) {
        state.first_time = now;
        state.first_signal = signal;
    }
    // A quick second Ctrl-C must not cost the answer, but a late one means that writing is stuck.
    if (now - state.first_time > 2) ::_exit(128 + signal);
    wake_watchdog();
    errno = interrupted_errno;
}

void catch_stop_signals() {
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
        struct sigaction action{};
        ::sigaction(signal, nullptr, &action);
        if (signal == SIGHUP && action.sa_handler == SIG_IGN) continue;  // under nohup
        action.sa_handler = on_stop_signal;
        action.sa_flags = SA_RESTART;
        ::sigaction(signal, &action, nullptr);
    }
}

}  // namespace

Watchdog::Watchdog(Stopper& stopper, std::function<void()> tick, std::function<int()> conclude)
    : stopper_(stopper), tick_(std::move(tick)), conclude_(std::move(conclude)) {
    if (::pipe(wake_pipe_.data()) != 0) throw std::system_error(errno, std::generic_category());
    for (const int end : wake_pipe_) {
        ::fcntl(end, F_SETFD, FD_CLOEXEC);
        ::fcntl(end, F_SETFL, O_NONBLOCK);
    }
    signal_state().wake_descriptor = wake_pipe_[1];
    catch_stop_signals();
    thread_ = std::thread([this] { watch(); });
}

Watchdog::~Watchdog() {
    dismissed_ = true;
    wake_watchdog();
    thread_.join();
    signal_state().wake_descriptor = -1;
    for (const int end : wake_pipe_) ::close(end);
}

void Watchdog::set_deadline(Clock::time_point deadline) {
    deadline_ = deadline;
    wake_watchdog();
}

std::optional<double> Watchdog::seconds_left() const {
    const Clock::time_point deadline = deadline_;
    if (deadline == Clock::time_point::max()) return std::nullopt;
    return std::max(0.0, std::chrono::duration<double>(deadline - Clock::now()).count());
}

int Watchdog::caught_signal() { return signal_state().first_signal; }

void Watchdog::watch() {
    Clock::time_point next_tick = Clock::now() + tick_period;
    while (!dismissed_ && caught_signal() == 0 && Clock::now() < deadline_.load()) {
        if (Clock::now() >= next_tick) {
            tick_();
            next_tick = Clock::now() + tick_period;
        }
        doze(std::min(next_tick, deadline_.load()));
    }
    if (dismissed_) return;
    stopper_.stop(caught_signal() != 0 ? StopReason::interrupted : StopReason::time);

    const Clock::time_point patience_ends = Clock::now() + grace_period;
    while (!dismissed_ && Clock::now() < patience_ends) doze(patience_ends);
    if (!dismissed_) ::_exit(conclude_());
}

void Watchdog::doze(Clock::time_point until) const {
    const auto wait = std::chrono::ceil<std::chrono::milliseconds>(until - Clock::now());
    pollfd wake{wake_pipe_[0], POLLIN, 0};
    if (::poll(&wake, 1, std::max(0, static_cast<int>(wait.count()))) <= 0) return;
    std::array<char, 64> bytes{};
    [[maybe_unused]] const ssize_t drained = ::read(wake_pipe_[0], bytes.data(), bytes.size());
}

}  // namespace qals
