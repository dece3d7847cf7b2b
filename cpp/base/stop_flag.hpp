#pragma once

#include <atomic>

namespace qals {

/// Raised from another thread by the clock or a signal. Long loops poll it and return early.
class StopFlag {
public:
    void raise() { raised_.store(true, std::memory_order_relaxed); }
    [[nodiscard]] bool raised() const { return raised_.load(std::memory_order_relaxed); }

private:
    std::atomic<bool> raised_ = false;
};

}  // namespace qals
