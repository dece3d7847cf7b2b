#pragma once

#include <cstdint>

namespace qals::guided {

/// The search runs in rounds. Each cools from heat 1, and then descends until calls stop paying.
/// The first only descends. Rounds are short, so that a run is good whenever it is stopped.
class Schedule {
public:
    [[nodiscard]] double heat() const {
        if (warm_left_ == 0) return 0;
        return last_heat + (1 - last_heat) * warm_left_ / warm_calls;
    }

    /// Counts a call, and says whether it ended the round.
    bool advance(bool descended) {
        if (warm_left_ > 0) {
            --warm_left_;
            return false;
        }
        idle_ = descended ? 0 : idle_ + 1;
        if (idle_ < patience) return false;
        idle_ = 0;
        warm_left_ = warm_calls;
        return true;
    }

private:
    static constexpr std::uint32_t warm_calls = 18;
    static constexpr std::uint32_t patience = 2;
    static constexpr double last_heat = 0.2;

    std::uint32_t warm_left_ = 0;
    std::uint32_t idle_ = 0;  ///< cold calls in a row that gained nothing
};

}  // namespace qals::guided
