#include "engine/qubo/lane_rows.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

namespace qals {
namespace {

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

}  // namespace

LaneRows::LaneRows(const Qubo& qubo, const Profile& profile, const Temperatures& temperatures)
    : temperatures_(temperatures),
      scaling_(lane_scaling(profile, temperatures)),
      classes_(profile) {
    rows_.reserve(qubo.size());
    entries_.reserve(2 * qubo.couplings());
    for (const Variable i : sweep_order(qubo, profile, scaling_)) {
        const bool wide = overflows_lane(profile.rows[i], scaling_);
        wide_ += wide ? 1 : 0;
        append(qubo, i, wide ? NumberType::int32 : scaling_.type);
        rows_.back().heat = classes_.of(profile.rows[i]);
    }
}

LaneRows::LaneRows(const Qubo& qubo, const std::vector<Indices>& groups,
                   const Temperatures& temperatures)
    : temperatures_(temperatures), scaling_(wide_scaling(Profile(qubo))) {
    for (const Indices& group : groups) {
        for (const Variable i : group) append(qubo, i, scaling_.type);
        group_ends_.push_back(static_cast<std::uint32_t>(rows_.size()));
    }
}

void LaneRows::append(const Qubo& qubo, Variable i, NumberType type) {
    with_type(type, [&]<class T>(T) {
        const Qubo::Row row = qubo.row(i);
        for (std::size_t k = 0; k < row.size(); ++k) {
            if (row.weights[k] == 0) continue;
            entries_.push_back({row.neighbours[k], pattern_of<T>(row.weights[k], scaling_)});
        }
        const auto end = static_cast<std::uint32_t>(entries_.size());
        rows_.push_back({i, pattern_of<T>(qubo.linear(i), scaling_), end});
    });
}

}  // namespace qals
