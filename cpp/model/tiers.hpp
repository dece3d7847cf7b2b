#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

#include "base/numbers.hpp"

namespace qals {

/// Weights fall into tiers if those of each are multiples of a unit that outweighs all lower
/// tiers together. Sums then compare tier by tier, however far apart the tiers are, and so the
/// gaps can be closed without changing the order of any two sums.
class Tiers {
public:
    /// Weights that are all within this factor of each other trouble no search.
    static constexpr double harmless_range = 0x1p24;

    /// `each(visit)` calls `visit` with every finite weight. A sum has at most `most_terms` of
    /// them. If each is multiplied by something, `leverage` is the largest such factor over the
    /// unit of all.
    template <class Each>
    Tiers(const Each& each, double most_terms, double leverage = 1)
        : most_terms_(most_terms), leverage_(leverage) {
        each([this](double weight) { octaves_[octave_of(weight)].count(std::abs(weight)); });
        if (!has_wide_gap()) return;
        each([this](double weight) { octaves_[octave_of(weight)].divide(std::abs(weight)); });
        close_gaps(separate());
    }

    [[nodiscard]] bool has_gaps() const { return has_gaps_; }
    /// What stands for `weight` once the gaps are closed. Nothing is rounded.
    [[nodiscard]] double closed(double weight) const {
        if (!has_gaps_) return weight;
        const Tier& octave = octaves_[octave_of(weight)];
        return std::ldexp(weight, octave.shift) / octave.divisor;
    }

private:
    struct Tier {
        double sum = 0;
        double largest = 0;
        double unit = 0;
        std::size_t end = 0;  ///< just past its last octave
        int shift = 0;
        double divisor = 1;

        void count(double size) {
            sum += size;
            largest = std::max(largest, size);
        }
        void divide(double size);
    };

    static std::size_t octave_of(double weight) {
        return std::bit_cast<std::uint64_t>(weight) >> 52 & 0x7FF;
    }
    /// More than weights of this sum and this maximum can make two sums differ.
    [[nodiscard]] double sway(double sum, double largest) const {
        return 3 * leverage_ * std::min(sum, most_terms_ * largest);
    }
    [[nodiscard]] bool has_wide_gap() const;
    [[nodiscard]] std::vector<Tier> separate() const;
    void close_gaps(const std::vector<Tier>& tiers);

    double most_terms_;
    double leverage_;
    std::vector<Tier> octaves_ = std::vector<Tier>(0x800);
    bool has_gaps_ = false;
};

}  // namespace qals
