// The layout for multi-spin coding (Jacobs and Rebbi). If all weights are small multiples of one
// unit, a spin's energy is a count of its broken bonds, and logic gates can count them for 512
// replicas at once, one to each bit. A coupling of k units is k bonds. It is used if that makes at
// most three bonds for each entry of the QUBO, and results then say "on bits".

#include "engine/qubo/bonds.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/numbers.hpp"
#include "engine/qubo/scaling.hpp"

namespace qals {
namespace {

/// The coupling to the ground that stands for a variable's field, in the form of spins.
double pull_of(const RowProfile& row) { return -(row.lowest + row.highest); }

}  // namespace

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
    : cost_(unit / 2), classes_(profile), places_(qubo.size() + 1) {
    const auto ground = static_cast<Variable>(qubo.size());
    const auto bonds_in = [scaling = Scaling{.unit = unit}](double weight) {
        return scaling.convert<std::uint32_t>(std::abs(weight));
    };
    std::vector<std::uint32_t> degrees(places_.size());
    for (Variable i = 0; i < ground; ++i) {
        const RowProfile& row = profile.rows[i];
        degrees[i] = bonds_in(row.highest - row.lowest) + bonds_in(pull_of(row));
        degrees[ground] += bonds_in(pull_of(row));
    }

    // Rows of one degree and heat stand together. Among them, neighbours stand apart where the
    // numbering makes them adjacent, as in a lattice, so that a row need not wait for the one
    // before.
    std::vector<std::uint64_t> keys(places_.size());
    std::uint64_t colour = 0;
    std::size_t total = 0;
    for (Variable i = 0; i <= ground; ++i) {
        const bool follows = i != 0 && i != ground && qubo.coupling(i, i - 1) != 0;
        colour = follows ? 1 - colour : 0;
        const std::uint64_t heat = i == ground ? 0 : classes_.of(profile.rows[i]);
        keys[i] = std::uint64_t{~degrees[i]} << 32 | heat << 24 | colour << 23 | i;
        total += (degrees[i] + bonds_per_block - 1) / bonds_per_block * bonds_per_block;
    }
    std::ranges::sort(keys);
    for (Variable place = 0; place <= ground; ++place) places_[keys[place] % (1U << 23)] = place;

    bonds_.resize(total);
    Bond* next = bonds_.data();
    std::size_t opposed = 0;
    const auto append = [&](Variable to, double weight, std::uint32_t count) {
        const auto offset = static_cast<std::uint32_t>(places_[to] * slice_bytes);
        const std::uint32_t opposite = weight > 0 ? 1 : 0;
        for (std::uint32_t k = 0; k < count; ++k) *next++ = {offset, 0U - opposite};
        opposed += std::size_t{opposite} * count;
    };
    const auto couple = [&](Variable to, double weight) { append(to, weight, bonds_in(weight)); };
    for (const std::uint64_t key : keys) {
        const auto i = static_cast<Variable>(key % (1U << 23));
        const auto heat = static_cast<std::uint8_t>(key >> 24);
        if (runs_.empty() || runs_.back().degree != degrees[i] || runs_.back().heat != heat) {
            runs_.push_back({0, degrees[i], heat});
        }
        ++runs_.back().rows;
        if (i == ground) {
            for (Variable j = 0; j < ground; ++j) couple(j, pull_of(profile.rows[j]));
        } else {
            const Qubo::Row row = qubo.row(i);
            for (std::size_t k = 0; k < row.size(); ++k) couple(row.neighbours[k], row.weights[k]);
            couple(ground, pull_of(profile.rows[i]));
        }
        append(i, 0, (0U - degrees[i]) % bonds_per_block);
    }
    ends_at_zero_ = static_cast<double>(opposed);
}

}  // namespace qals
