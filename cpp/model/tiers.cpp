#include "model/tiers.hpp"

#include <utility>

#include "base/numbers.hpp"

namespace qals {

void Tiers::Tier::divide(double size) {
    // Real weights soon come down to the octave's last bit, which divides all the others.
    if (unit == 0 || unit > largest * 0x1p-52) unit = common_divisor(unit, size);
}

bool Tiers::has_wide_gap() const {
    constexpr double worth_closing = 256;  // a narrower gap costs a search under 8 of its 53 bits
    Tier below;
    double least = 0;
    bool wide = false;
    for (const Tier& octave : octaves_) {
        if (octave.sum == 0) continue;
        if (least == 0) least = octave.largest;
        wide = wide ||
               (below.sum > 0 && octave.largest > worth_closing * sway(below.sum, below.largest));
        below.sum += octave.sum;
        below.largest = octave.largest;
    }
    return wide && below.largest > harmless_range * least;
}

/// Each octave starts a tier, and joins those below for as long as its unit does not outweigh them.
/// A tier's `sum` includes all lower tiers.
std::vector<Tiers::Tier> Tiers::separate() const {
    std::vector<Tier> tiers;
    for (std::size_t k = 0; k < octaves_.size(); ++k) {
        Tier tier = octaves_[k];
        if (tier.sum == 0) continue;
        tier.end = k + 1;
        if (!tiers.empty()) tier.sum += tiers.back().sum;
        while (!tiers.empty() && tier.unit <= sway(tiers.back().sum, tiers.back().largest)) {
            tier.unit = common_divisor(tier.unit, tiers.back().unit);
            tiers.pop_back();
        }
        tiers.push_back(tier);
    }
    return tiers;
}

void Tiers::close_gaps(const std::vector<Tier>& tiers) {
    if (tiers.size() < 2) return;
    // The lowest tier becomes whole numbers, or if they would be long, numbers of about 1.
    constexpr int longest_whole = 40;
    constexpr int safe_exponent = 900;
    const int length = std::ilogb(tiers.front().largest) - std::ilogb(tiers.front().unit);
    int exponent = length < longest_whole ? 0 : -length;
    if (exponent < -safe_exponent) return;

    Tier below;
    std::size_t k = 0;
    for (const Tier& tier : tiers) {
        const int old_exponent = std::ilogb(tier.unit);
        if (exponent + std::ilogb(tier.largest) - old_exponent > safe_exponent) return;
        for (; k < tier.end; ++k) {
            Tier& octave = octaves_[k];
            octave.shift = exponent - old_exponent;
            octave.divisor = std::ldexp(tier.unit, -old_exponent);
            below.sum += std::ldexp(octave.sum, octave.shift) / octave.divisor;
            below.largest = std::max(below.largest, std::ldexp(octave.largest, octave.shift));
        }
        exponent = std::ilogb(sway(below.sum, below.largest)) + 1;
    }
    has_gaps_ = true;
}

}  // namespace qals
