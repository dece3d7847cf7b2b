#pragma once

#include "search/stopper.hpp"

namespace qals {

/// While it lives, SIGINT, SIGTERM and SIGHUP interrupt `stopper`. The handlers stay after that,
/// so that a late signal cannot cost an answer that is being written.
class StopSignals {
public:
    explicit StopSignals(Stopper& stopper);
    ~StopSignals();
    StopSignals(const StopSignals&) = delete;
    StopSignals& operator=(const StopSignals&) = delete;

    /// The exit status of an interrupted run: 128 plus the first signal, or plus SIGINT if none.
    static int interrupted_status();
};

}  // namespace qals
