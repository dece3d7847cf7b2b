// Metropolis sweeps of a sparse problem in 16 to 64 replicas, one in each vector lane. The replicas
// of a variable are the bits of one word, so that even 10^6 variables stay in cache. Its fields are
// summed afresh at each visit, by one masked addition for each neighbour. The random thresholds,
// -T log u, are read from a table at a random offset, so a sweep takes no logarithm.

#pragma once

#include "engine/kernels/kernels.hpp"
#include "engine/kernels/simd.hpp"

namespace qals {
namespace {  // NOLINT(misc-anonymous-namespace-in-header, google-build-namespaces)

static_assert(threshold_count == 1U << (64 - 52), "next_offset spans the table");

/// The fields of one variable in `Lanes` replicas.
template <class T, std::size_t Lanes>
struct LaneFields {
    static constexpr std::size_t registers = Lanes / width<T>;
    Vector<T> part[registers];  // NOLINT(*-avoid-c-arrays)

    [[gnu::always_inline]] LaneFields(const LaneRow& row, const LaneEntry* entry,
                                      const LaneEntry* end, const std::uint64_t* states) {
        // Two sums, since one would wait on the latency of each masked addition.
        Vector<T> odd[registers];  // NOLINT(*-avoid-c-arrays)
#pragma GCC unroll 16
        for (std::size_t r = 0; r < registers; ++r) {
            part[r] = splat_pattern<T>(row.linear);
            odd[r] = Vector<T>{};
        }
        for (; entry + 1 < end; entry += 2) {
            add(part, entry[0], states);
            add(odd, entry[1], states);
        }
        if (entry < end) add(part, *entry, states);
#pragma GCC unroll 16
        for (std::size_t r = 0; r < registers; ++r) part[r] = add_where<T>(~0ULL, part[r], odd[r]);
    }

    [[gnu::always_inline]] static void add(Vector<T>* sums, const LaneEntry& entry,
                                           const std::uint64_t* states) {
        const std::uint64_t ones = states[entry.neighbour];
        const Vector<T> weight = splat_pattern<T>(entry.weight);
#pragma GCC unroll 16
        for (std::size_t r = 0; r < registers; ++r) {
            sums[r] = add_where<T>(ones >> (r * width<T>), sums[r], weight);
        }
    }
};

/// The random reads of a huge problem crowd out the CPU's own prefetching of its entries.
inline void prefetch_stream(const LaneEntry* entry) {
    // As an integer, since it may lie past the end.
    const std::uintptr_t ahead = reinterpret_cast<std::uintptr_t>(entry) + 32 * block_bytes;
    __builtin_prefetch(reinterpret_cast<const void*>(ahead));
    __builtin_prefetch(reinterpret_cast<const void*>(ahead + block_bytes));
}

template <class T, std::size_t Lanes>
void sweep_rows(const LaneRowsView& view, std::size_t first, std::size_t last,
                std::uint64_t* states, const T* thresholds, std::uint64_t seed) {
    const LaneRow* rows = view.rows;
    const LaneEntry* entries = view.entries;
    const LaneEntry* entry = entries + (first == 0 ? 0 : rows[first - 1].end);
    for (std::size_t k = first; k < last; ++k) {
        const LaneRow& row = rows[k];
        prefetch_stream(entry);
        const LaneFields<T, Lanes> fields(row, entry, entries + row.end, states);
        entry = entries + row.end;

        // A 0 rises if field <= threshold, and a 1 stays if field < -threshold.
        const T* drawn = thresholds + row.heat * threshold_stride + next_offset(seed);
        const std::uint64_t before = states[row.variable];
        std::uint64_t after = 0;
#pragma GCC unroll 16
        for (std::size_t r = 0; r < fields.registers; ++r) {
            const Vector<T> to_rise = load(drawn + r * width<T>);
            Vector<T> to_stay;
            if constexpr (std::is_floating_point_v<T>) {
                to_stay = -to_rise;
            } else {
                to_stay = ~to_rise;
            }
            const Vector<T> limit = select<T>(before >> (r * width<T>), to_stay, to_rise);
            after |= at_most<T>(fields.part[r], limit) << (r * width<T>);
        }
        states[row.variable] = after;
    }
}

/// In each group, the member with the lowest noisy field becomes its 1, or none does.
template <class T, std::size_t Lanes>
void sweep_groups(const LaneRowsView& view, std::uint64_t* states, const T* thresholds,
                  std::uint64_t seed) {
    constexpr std::size_t registers = Lanes / width<T>;
    const LaneEntry* entry = view.entries;
    const std::uint32_t* last = view.group_ends;
    for (std::size_t first = 0; first < view.size; first = *last++) {
        Vector<T> lowest[registers];  // NOLINT(*-avoid-c-arrays)
        const T* drawn = thresholds + next_offset(seed);
        for (std::size_t r = 0; r < registers; ++r) lowest[r] = -load(drawn + r * width<T>);
        for (std::size_t k = first; k < *last; ++k) {
            const LaneRow& row = view.rows[k];
            const LaneFields<T, Lanes> fields(row, entry, view.entries + row.end, states);
            entry = view.entries + row.end;
            drawn = thresholds + next_offset(seed);
            std::uint64_t leads = 0;
            for (std::size_t r = 0; r < registers; ++r) {
                const Vector<T> cost = fields.part[r] - load(drawn + r * width<T>);
                leads |= at_most<T>(cost, lowest[r]) << (r * width<T>);
                lowest[r] = cost < lowest[r] ? cost : lowest[r];
            }
            states[row.variable] = leads;
        }
        // The last to take the lead has won.
        std::uint64_t won = 0;
        for (std::size_t k = *last; k-- > first;) won |= states[view.rows[k].variable] &= ~won;
    }
}

template <class T>
void sweep_lanes(const LaneRowsView& rows, std::uint64_t* states, const T* narrow,
                 const Sum<T>* wide, std::uint64_t seed) {
    if constexpr (std::is_same_v<T, Sum<T>>) {
        if (rows.group_ends != nullptr) {
            sweep_groups<T, lane_count<T>>(rows, states, wide, seed);
            return;
        }
    }
    sweep_rows<Sum<T>, lane_count<T>>(rows, 0, rows.wide, states, wide, ~seed);
    sweep_rows<T, lane_count<T>>(rows, rows.wide, rows.size, states, narrow, seed);
}

/// Adds (linear + field) / 2 of every 1 bit, which counts each coupling once.
template <class T, std::size_t Lanes>
void add_row_energies(const LaneRowsView& view, std::size_t first, std::size_t last,
                      const std::uint64_t* states, double* energies) {
    constexpr std::size_t step = width<Sum<T>>;
    using Doubles = Vector<double, step * sizeof(double)>;
    Doubles sums[Lanes / step] = {};  // NOLINT(*-avoid-c-arrays)
    for (std::size_t k = first; k < last; ++k) {
        const LaneRow& row = view.rows[k];
        const LaneFields<T, Lanes> fields(row, view.entries + (k == 0 ? 0 : view.rows[k - 1].end),
                                          view.entries + row.end, states);
        T values[Lanes];  // NOLINT(*-avoid-c-arrays)
        std::memcpy(values, fields.part, sizeof values);
        const auto linear = splat<Sum<T>>(splat_pattern<T>(row.linear)[0]);
#pragma GCC unroll 16
        for (std::size_t r = 0; r < Lanes / step; ++r) {
            const auto taken =
                select<Sum<T>>(states[row.variable] >> (r * step),
                               load_as<Sum<T>>(values + r * step) + linear, Vector<Sum<T>>{});
            sums[r] += __builtin_convertvector(taken, Doubles);
        }
    }
    for (std::size_t l = 0; l < Lanes; ++l) energies[l] += sums[l / step][l % step] / 2;
}

template <class T>
void lane_energies(const LaneRowsView& rows, const std::uint64_t* states, double* energies) {
    for (std::size_t l = 0; l < lane_count<T>; ++l) energies[l] = 0;
    add_row_energies<Sum<T>, lane_count<T>>(rows, 0, rows.wide, states, energies);
    add_row_energies<T, lane_count<T>>(rows, rows.wide, rows.size, states, energies);
}

template <class T>
void scale_thresholds(const float* __restrict unit, float temperature, T* __restrict narrow,
                      Sum<T>* __restrict wide) {
    for (std::size_t k = 0; k < threshold_stride; k += width<float>) {
        const Vector<float> scaled = load(unit + k) * temperature;
        const Vector<float> cap = splat(0x1p30F);
        store(wide + k, __builtin_convertvector(scaled < cap ? scaled : cap, Vector<Sum<T>>));
    }
    if (narrow == nullptr) return;
    constexpr auto cap =
        static_cast<Sum<T>>(sizeof(T) == 4 ? 1 << 30 : (1U << (8 * sizeof(T) - 1)) - 1);
    for (std::size_t k = 0; k < threshold_stride; ++k)
        narrow[k] = static_cast<T>(wide[k] < cap ? wide[k] : cap);
}

}  // namespace
}  // namespace qals
