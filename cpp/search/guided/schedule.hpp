#pragma once

#include <algorithm>
#include <cstdint>

namespace qals::guided {

constexpr double first_round = 12;
constexpr double round_growth = 2;
constexpr double longest_round = 400;
constexpr double cold_heat = 0.3;
constexpr double patience = 2;

/// The search runs in rounds. Each cools from heat 1 and then descends until calls stop paying.
/// The first only descends, and the later ones grow, so a run is good whenever it is stopped.
class Schedule {
public:
    [[nodiscard]] double heat() const {
        if (calls_ >= warm_calls_) return 0;
        return 1 - (1 - cold_heat) * calls_ / warm_calls_;
    }

    /// Counts a call, and says whether it ended the round.
    bool advance(bool descended) {
        idle_ = descended || heat() > 0 ? 0 : idle_ + 1;
        ++calls_;
        if (idle_ < patience) return false;
        warm_calls_ = std::clamp<double>(round_growth * warm_calls_, first_round, std::max(first_round, longest_round));
        calls_ = idle_ = 0;
        return true;
    }

private:
    std::uint64_t warm_calls_ = 0;
    std::uint64_t calls_ = 0;
    std::uint64_t idle_ = 0;
};

}  // namespace qals::guided
