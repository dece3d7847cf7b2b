// Packs a QUBO for the kernels, in the narrowest type that will do. Narrower numbers put more
// replicas in a vector and more rows in the cache. Whole weights are held exactly wherever their
// sums fit. Real ones are rounded only as far as the coldest temperature would blur them anyway.

#include "engine/qubo/layouts.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>

#include "base/numbers.hpp"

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

bool overflows_lane(const RowProfile& row, const Scaling& scaling) {
    if (scaling.type != NumberType::int8 && scaling.type != NumberType::int16) return false;
    const double rounding = scaling.exact ? 0 : row.degree / 2.0 + 1;
    return row.reach() / scaling.unit + rounding > limit_of(scaling.type);
}

/// Register additions per replica and sweep.
double lane_cost(const Profile& profile, const Scaling& scaling, double bytes) {
    double cost = 0;
    for (const RowProfile& row : profile.rows) {
        cost += (row.degree + 4) * (overflows_lane(row, scaling) ? 4 : bytes);
    }
    return cost;
}

/// int32 where that is exact and holds every field, and float otherwise.
Scaling wide_scaling(const Profile& profile) {
    if (std::isnormal(profile.unit) && profile.largest_reach < int32_limit * profile.unit) {
        return {NumberType::int32, profile.unit, true};
    }
    return {NumberType::real, unit_to_fit(profile.largest_reach, 1 << 20), false};
}

/// The narrowest lanes that are worth it. Rows that could overflow them are summed in int32.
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

template <class T>
std::uint32_t pattern_of(double weight, const Scaling& scaling) {
    // A weight may exceed a lane whose sums do not: it wraps, and so do they.
    std::array<T, 4 / sizeof(T)> copies{};
    copies.fill(static_cast<T>(scaling.convert<Sum<T>>(weight)));
    return std::bit_cast<std::uint32_t>(copies);
}

/// Wide rows first. Then rows of one length stand together, so that the CPU predicts their loops,
/// and among those rows of one colour, which do not wait for each other's results.
Permutation sweep_order(const Qubo& qubo, const Profile& profile, const Scaling& scaling) {
    constexpr std::size_t colours = 4;
    constexpr std::size_t lengths = 128;
    Bits colour(qubo.size());
    std::vector<std::uint16_t> keys(qubo.size());
    std::vector<std::size_t> starts(colours * lengths + 2);
    for (Variable i = 0; i < qubo.size(); ++i) {
        const RowProfile& row = profile.rows[i];
        unsigned taken = 0;
        for (const Variable j : qubo.row(i).neighbours) {
            if (j >= i || row.degree > 8) break;
            taken |= 1U << colour[j];
        }
        colour[i] =
            static_cast<std::uint8_t>(std::min<std::size_t>(std::countr_one(taken), colours - 1));
        const std::size_t shortness = lengths - 1 - std::min<std::size_t>(row.degree, lengths - 1);
        keys[i] = static_cast<std::uint16_t>(
            overflows_lane(row, scaling) ? 0 : 1 + shortness * colours + colour[i]);
        ++starts[keys[i] + 1];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    Permutation order(qubo.size());
    for (Variable i = 0; i < qubo.size(); ++i) order[starts[keys[i]]++] = i;
    return order;
}

/// The coupling to the ground that stands for a variable's field, in the form of spins.
double pull_of(const RowProfile& row) { return -(row.lowest + row.highest); }

}  // namespace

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

LaneRows::LaneRows(const Qubo& qubo, const Profile& profile, Temperatures range)
    : temperatures(range), scaling(lane_scaling(profile, range)), classes(profile) {
    rows.reserve(qubo.size());
    entries.reserve(2 * qubo.couplings());
    for (const Variable i : sweep_order(qubo, profile, scaling)) {
        const bool overflows = overflows_lane(profile.rows[i], scaling);
        wide += overflows ? 1 : 0;
        append(qubo, i, overflows ? NumberType::int32 : scaling.type);
        rows.back().heat = classes.of(profile.rows[i]);
    }
}

LaneRows::LaneRows(const Qubo& qubo, const std::vector<Indices>& groups, Temperatures range)
    : temperatures(range), scaling(wide_scaling(Profile(qubo))) {
    for (const Indices& group : groups) {
        for (const Variable i : group) append(qubo, i, scaling.type);
        group_ends.push_back(static_cast<std::uint32_t>(rows.size()));
    }
}

void LaneRows::append(const Qubo& qubo, Variable i, NumberType type) {
    with_type(type, [&]<class T>(T) {
        for_each_coupling(qubo, i, [&](Variable j, double weight) {
            entries.push_back({j, pattern_of<T>(weight, scaling)});
        });
        const auto end = static_cast<std::uint32_t>(entries.size());
        rows.push_back({i, pattern_of<T>(qubo.linear(i), scaling), end});
    });
}

// The layout for multi-spin coding (Jacobs and Rebbi). If all weights are small multiples of one
// unit, a spin's energy is a count of its broken bonds, and logic gates can count them for 512
// replicas at once, one to each bit. A coupling of k units is k bonds. It is used if that makes at
// most three bonds for each entry of the QUBO, and results then say "on bits".
std::optional<double> Bonds::unit_of(const Qubo& qubo, const Profile& profile) {
    // Beyond this the replicas outgrow the cache, and fewer of them make more of the time.
    constexpr std::size_t most_variables = 32'000;
    if (qubo.size() > most_variables) return {};
    if (profile.noise > 0 || !std::isnormal(profile.unit) || profile.coupling_unit == 0) return {};
    double unit = profile.coupling_unit;
    double weight = 0;
    for (const RowProfile& row : profile.rows) {
        unit = common_divisor(unit, pull_of(row));
        weight += row.highest - row.lowest + 2 * std::abs(pull_of(row));
    }
    // A bond costs about as much as a coupling in lanes, and eight times the replicas repay three.
    const auto entries = static_cast<double>(2 * qubo.couplings() + qubo.size());
    const double bonds = weight / unit;
    if (bonds > 3 * entries || bonds > 0x1p26) return {};
    return unit;
}

Bonds::Bonds(const Qubo& qubo, const Profile& profile, double unit)
    : cost(unit / 2), classes(profile), places(qubo.size() + 1) {
    const auto ground = static_cast<Variable>(qubo.size());
    const auto bonds_in = [scaling = Scaling{.unit = unit}](double weight) {
        return scaling.convert<std::uint32_t>(std::abs(weight));
    };
    std::vector<std::uint32_t> degrees(places.size());
    for (Variable i = 0; i < ground; ++i) {
        const RowProfile& row = profile.rows[i];
        degrees[i] = bonds_in(row.highest - row.lowest) + bonds_in(pull_of(row));
        degrees[ground] += bonds_in(pull_of(row));
    }

    // Rows of one degree and heat stand together. Among them, neighbours stand apart where the
    // numbering makes them adjacent, as in a lattice, so that a row need not wait for the one
    // before.
    std::vector<std::uint64_t> keys(places.size());
    std::uint64_t colour = 0;
    std::size_t total = 0;
    for (Variable i = 0; i <= ground; ++i) {
        const bool follows = i != 0 && i != ground && qubo.coupling(i, i - 1) != 0;
        colour = follows ? 1 - colour : 0;
        const std::uint64_t heat = i == ground ? 0 : classes.of(profile.rows[i]);
        keys[i] = std::uint64_t{~degrees[i]} << 32 | heat << 24 | colour << 23 | i;
        total += (degrees[i] + bonds_per_block - 1) / bonds_per_block * bonds_per_block;
    }
    std::ranges::sort(keys);
    for (Variable place = 0; place <= ground; ++place) places[keys[place] % (1U << 23)] = place;

    bonds.resize(total);
    Bond* next = bonds.data();
    const auto append = [&](Variable to, double weight, std::uint32_t count) {
        const auto offset = static_cast<std::uint32_t>(places[to] * slice_bytes);
        const std::uint32_t opposite = weight > 0 ? 1 : 0;
        for (std::uint32_t k = 0; k < count; ++k) *next++ = {offset, 0U - opposite};
        ends_at_zero += opposite * count;
    };
    const auto couple = [&](Variable to, double weight) { append(to, weight, bonds_in(weight)); };
    for (const std::uint64_t key : keys) {
        const auto i = static_cast<Variable>(key % (1U << 23));
        const auto heat = static_cast<std::uint8_t>(key >> 24);
        if (runs.empty() || runs.back().degree != degrees[i] || runs.back().heat != heat) {
            runs.push_back({0, degrees[i], heat});
        }
        ++runs.back().rows;
        if (i == ground) {
            for (Variable j = 0; j < ground; ++j) couple(j, pull_of(profile.rows[j]));
        } else {
            for_each_coupling(qubo, i, couple);
            couple(ground, pull_of(profile.rows[i]));
        }
        append(i, 0, (0U - degrees[i]) % bonds_per_block);
    }
}

}  // namespace qals
