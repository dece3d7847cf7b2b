#include "engine/assignment/steering.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/numbers.hpp"
#include "model/taming.hpp"

namespace qals::assignment {
namespace {

/// How many times the largest entry exceeds the median of those that are not 0.
double unevenness(const Table& table) {
    std::vector<double> sizes;
    for (const double cell : table.cells()) {
        if (cell != 0) sizes.push_back(std::abs(cell));
    }
    if (sizes.empty()) return 1;
    return std::ranges::max(sizes) / median(sizes);
}

}  // namespace

Steering::Steering(const Qap& qap, Sense sense) : minimised_(qap, sense) {
    constexpr double harmless = 0x1p30;
    const std::optional<Qap> changed = tamed(minimised());
    const Qap& tame = changed ? *changed : minimised();
    coarse = coarse_rows(tame);
    if (has_whole_deltas(tame)) {
        fine = whole_rows(tame);
    } else {
        fine = real_rows(tame);
        drifts_ = unevenness(tame.flow) * unevenness(tame.distance) > harmless;
    }
}

}  // namespace qals::assignment
