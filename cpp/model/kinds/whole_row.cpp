#include "model/kinds/whole_row.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "base/exact_sum.hpp"
#include "base/numbers.hpp"

namespace qals {
namespace {

/// The unit of a rounded row is its largest weight over this. A finer one costs slack bits, and
/// its square costs the QUBO's precision.
constexpr double rounded_steps = 1024;
/// Decimals are kept exactly if the largest weight is at most so many of their units.
constexpr double most_decimal_steps = 1e5;
/// A weight in bits is a sum of products, and so may be some roundings away from its decimal.
constexpr double decimal_doubt = 0x1p-48;

/// The largest unit of which all `numbers` are multiples, if they are whole or short decimals.
std::optional<double> decimal_unit(const std::vector<double>& numbers, double largest) {
    for (double scale = 1; scale == 1 || scale * largest <= most_decimal_steps; scale *= 10) {
        const auto fits = [scale](double number) {
            const double nearest = std::round(number * scale);
            return is_whole(nearest) &&
                   std::abs(number * scale - nearest) <= decimal_doubt * std::abs(nearest);
        };
        if (!std::ranges::all_of(numbers, fits)) continue;
        const auto scaled = [scale](double number) { return std::round(number * scale); };
        return static_cast<double>(common_divisor(numbers, scaled)) / scale;
    }
    return std::nullopt;
}

}  // namespace

WholeRow::WholeRow(const Constrained& model, const Constraint& row, BitSum side)
    : sum(std::move(side)), lower(row.lower - sum.constant), upper(row.upper - sum.constant) {
    const double constant = std::exchange(sum.constant, 0);
    std::vector<double> numbers;
    for (const auto& [bit, weight] : sum.weights) numbers.push_back(std::abs(weight));
    if (numbers.empty()) numbers.push_back(1);
    const double largest = std::ranges::max(numbers);
    // A soft row charges for the distance to its bounds, so they must lie on the grid too.
    for (const double bound : {lower, upper}) {
        if (!row.is_hard() && std::isfinite(bound)) numbers.push_back(bound);
    }
    const std::optional<double> common = decimal_unit(numbers, largest);
    rounded = !common;
    unit = common.value_or(largest / rounded_steps);
    for (auto& [bit, weight] : sum.weights) weight = std::round(weight / unit);
    if (row.is_hard() && common) {
        // Tenths are no doubles, so a large bound may fall just short of the multiple that it is.
        const auto leeway = [&](double bound) {
            const double rounding = few_roundings * (std::abs(bound) + std::abs(constant));
            return model.tolerance(row, bound) + (is_whole(unit) ? 0 : rounding);
        };
        lower = std::ceil((lower - leeway(row.lower)) / unit);
        upper = std::floor((upper + leeway(row.upper)) / unit);
    } else {
        lower = std::round(lower / unit);
        upper = std::round(upper / unit);
    }
    // A row that cannot hold keeps the bound that it misses.
    const double stated_lower = lower;
    lower = std::min(std::max(lower, sum.range().least), upper);
    upper = std::max(std::min(upper, sum.range().most), stated_lower);
    lower = std::min(lower, upper);
}

}  // namespace qals
