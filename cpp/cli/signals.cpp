#include "cli/signals.hpp"

#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <ctime>

#include "cli/failure.hpp"

namespace qals {
namespace {

/// A signal handler can reach nothing but static storage.
struct SignalState {
    std::atomic<Stopper*> stopper = nullptr;
    std::atomic<int> first_signal = 0;
    std::atomic<std::time_t> first_time = 0;
};

SignalState& signal_state() {
    static constinit SignalState state;
    return state;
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
    if (now - state.first_time > 2) ::_exit(exit_status::signal_base + signal);
    if (Stopper* stopper = state.stopper) stopper->interrupt();
    errno = interrupted_errno;
}

}  // namespace

StopSignals::StopSignals(Stopper& stopper) {
    signal_state().stopper = &stopper;
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
        struct sigaction action{};
        ::sigaction(signal, nullptr, &action);
        if (signal == SIGHUP && action.sa_handler == SIG_IGN) continue;  // under nohup
        action.sa_handler = on_stop_signal;
        action.sa_flags = SA_RESTART;
        ::sigaction(signal, &action, nullptr);
    }
}

StopSignals::~StopSignals() { signal_state().stopper = nullptr; }

int StopSignals::interrupted_status() {
    const int signal = signal_state().first_signal;
    return exit_status::signal_base + (signal != 0 ? signal : SIGINT);
}

}  // namespace qals
