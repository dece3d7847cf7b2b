#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "model/random.hpp"

namespace qals::guided {

enum class Shape : std::uint8_t { chain_free, clique };

/// Learns which shape of piece pays on this problem: mostly the one that yielded more of late.
class ShapeChoice {
public:
    Shape choose(Rng& rng) {
        if (calls_ < yields_.size()) {
            last_ = calls_;
        } else if (uniform(rng) < exploration) {
            last_ = below(rng, yields_.size());
        } else {
            last_ = yields_[1] >= yields_[0] ? 1 : 0;
        }
        return static_cast<Shape>(last_);
    }

    /// Yields fall by orders of magnitude during a run, so each counts against their recent mean.
    void reward(double yield) {
        yield = std::max(yield, 0.0);
        mean_ += (calls_ == 0 ? 1 : yield_rate) * (yield - mean_);
        const double relative = mean_ > 0 ? yield / mean_ : 1;
        yields_[last_] += (calls_ < yields_.size() ? 1 : yield_rate) * (relative - yields_[last_]);
        ++calls_;
    }

private:
    static constexpr double yield_rate = 0.3;
    static constexpr double exploration = 0.1;

    std::array<double, 2> yields_{};
    double mean_ = 0;
    std::uint64_t calls_ = 0;
    std::uint64_t last_ = 0;
};

}  // namespace qals::guided
