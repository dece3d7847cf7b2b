// The choice of a number type for the kernels. Narrower numbers put more replicas in a vector and
// more rows in the cache. Whole weights are held exactly wherever their sums fit. Real ones are
// rounded only as far as the coldest temperature would blur them anyway.

#include "engine/qubo/scaling.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace qals {
namespace {

// Below 2^30, so that the sum of a field and a linear term fits too.
constexpr double int32_limit = 1e9;

double limit_of(NumberType type) {
    if (type == NumberType::int8) return 127;
    return type == NumberType::int16 ? 32767 : int32_limit;
}

/// A power of two, so that Q and 2^30 Q are held alike.
double unit_to_fit(double largest, double limit) {
    constexpr double finest = 0x1p-1020;  // its inverse must be finite
    return largest > 0 ? std::exp2(std::ilogb(std::max(largest / limit, finest)) + 1) : 1;
}

/// Register additions per replica and sweep.
double lane_cost(const Profile& profile, const Scaling& scaling, double bytes) {
    double cost = 0;
    for (const RowProfile& row : profile.rows) {
        cost += (row.degree + 4) * (overflows_lane(row, scaling) ? 4 : bytes);
    }
    return cost;
}

}  // namespace

bool overflows_lane(const RowProfile& row, const Scaling& scaling) {
    if (scaling.type != NumberType::int8 && scaling.type != NumberType::int16) return false;
    const double rounding = scaling.exact ? 0 : row.degree / 2.0 + 1;
    return row.reach() / scaling.unit + rounding > limit_of(scaling.type);
}

Scaling wide_scaling(const Profile& profile) {
    if (std::isnormal(profile.unit) && profile.largest_reach < int32_limit * profile.unit) {
        return {NumberType::int32, profile.unit, true};
    }
    return {NumberType::real, unit_to_fit(profile.largest_reach, 1 << 20), false};
}

Scaling lane_scaling(const Profile& profile, const Temperatures& temperatures) {
    Scaling best = wide_scaling(profile);
    const bool on_grid = best.exact;
    double lowest = lane_cost(profile, best, 4);
    const auto consider = [&](const Scaling& scaling, double bytes) {
        const double cost = lane_cost(profile, scaling, bytes);
        // Fewer replicas in the same time are a loss only if it is a clear one.
        if (cost >= 0.8 * lowest) return;
        lowest = cost;
        best = scaling;
    };

    // Rounding is harmless while it stays far below the coldest temperature.
    const double fine = unit_to_fit(temperatures.cold, 32);
    if (on_grid) consider({NumberType::int16, profile.unit, true}, 2);
    if (profile.largest_reach < int32_limit * fine) consider({NumberType::int16, fine, false}, 2);
    if (on_grid) consider({NumberType::int8, profile.unit, true}, 1);
    return best;
}

Scaling cell_scaling(const Profile& profile) {
    const Scaling wide = wide_scaling(profile);
    for (const NumberType type : {NumberType::int8, NumberType::int16}) {
        if (wide.exact && profile.largest_coupling <= limit_of(type) * profile.coupling_unit) {
            return {type, profile.unit, true};
        }
    }
    if (wide.exact || profile.has_common_penalty) return wide;

    // Rounding to int16 halves the memory traffic, and is harmless if typical weights keep ten
    // bits.
    const double unit = unit_to_fit(profile.largest_coupling, limit_of(NumberType::int16));
    const bool is_even = std::ranges::all_of(profile.rows, [&](const RowProfile& row) {
        return 2 * row.spread >= 1024 * unit * std::sqrt(row.degree);
    });
    if (is_even && profile.largest_reach < int32_limit * unit)
        return {NumberType::int16, unit, false};
    return wide;
}

std::string_view name_of(NumberType type) {
    constexpr std::array<std::string_view, 4> names{"int8", "int16", "int32", "float"};
    return names.at(static_cast<std::size_t>(type));
}

}  // namespace qals
