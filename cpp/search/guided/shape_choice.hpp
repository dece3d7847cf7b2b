#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "base/random.hpp"

namespace qals::guided {

enum class Shape : std::uint8_t { chain_free, clique };

/// Learns which shape of piece pays on this problem: mostly the one that yielded more of late.
class ShapeChoice {
public:
    Shape choose(Rng& rng) {
        if (chosen_ < yields_.size()) return static_cast<Shape>(chosen_++);
        if (calls_ < yields_.size()) return static_cast<Shape>(chosen_++ % yields_.size());
        if (uniform(rng) < exploration) return static_cast<Shape>(below(rng, yields_.size()));
        return yields_[1] >= yields_[0] ? Shape::clique : Shape::chain_free;
    }

    /// Yields fall by orders of magnitude during a run, so each counts against their recent mean.
    void reward(Shape shape, double yield) {
        yield = std::max(yield, 0.0);
        mean_ += (calls_ == 0 ? 1 : yield_rate) * (yield - mean_);
        const double relative = mean_ > 0 ? yield / mean_ : 1;
        double& recent = yields_[static_cast<std::size_t>(shape)];
        recent += (calls_ < yields_.size() ? 1 : yield_rate) * (relative - recent);
        ++calls_;
    }

private:
    static constexpr double yield_rate = 0.3;
    static constexpr double exploration = 0.1;

    std::array<double, 2> yields_{};
    double mean_ = 0;
    std::uint64_t calls_ = 0;   ///< that were answered
    std::uint64_t chosen_ = 0;  ///< until each shape has had an answer
};

}  // namespace qals::guided
