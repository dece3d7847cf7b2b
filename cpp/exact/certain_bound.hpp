#pragma once

#include <cmath>
#include <limits>
#include <optional>

#include "base/exact_sum.hpp"
#include "base/numbers.hpp"

namespace qals {

/// A lower bound that holds in spite of rounding, from a `sum` that is too high by at most `doubt`.
/// If every cost `is_whole`, so is the bound. There is none after an overflow.
inline std::optional<Value> certain_bound(const ExactSum& sum, double doubt, bool is_whole) {
    const double estimate = sum.value().to_double();
    const double least = estimate - doubt - few_roundings * std::abs(estimate) -
                         std::numeric_limits<double>::min();  // for all that may have underflowed
    if (!std::isfinite(least)) return std::nullopt;
    ExactSum bound;
    bound.add(is_whole ? std::ceil(least) : least);
    return bound.value();
}

}  // namespace qals
