// The inner loops of the assignment search: the tabu search's pass over its table of swaps, and
// the annealer's products of rows. engine/assignment describes both.

#pragma once

#include "engine/kernels/kernels.hpp"
#include "engine/kernels/simd.hpp"

namespace qals {
namespace {  // NOLINT(misc-anonymous-namespace-in-header, google-build-namespaces)

/// Combines all the lanes, half against half.
template <class T, std::size_t Bytes = register_bytes, class Combine>
T fold_lanes(Vector<T, Bytes> lanes, Combine combine) {
    if constexpr (Bytes == 2 * sizeof(T)) {
        return combine(lanes[0], lanes[1]);
    } else {
        Vector<T, Bytes / 2> low;
        Vector<T, Bytes / 2> high;
        std::memcpy(&low, &lanes, Bytes / 2);
        std::memcpy(&high, reinterpret_cast<const char*>(&lanes) + Bytes / 2, Bytes / 2);
        return fold_lanes<T, Bytes / 2>(combine(low, high), combine);
    }
}

template <class T>
void subtract_rows(std::size_t count, T* difference, const T* left, const T* right) {
    for (std::size_t k = 0; k < count; k += width<T>)
        store(difference + k, load(left + k) - load(right + k));
}

template <class T>
void add_product(const RowShape& shape, T* cells, const T* down, const T* across) {
    const std::size_t size = shape.size;
    const std::size_t padded = shape.padded;
    for (std::size_t i = 0; i < size; ++i, cells += padded) {
        const Vector<T> factor = splat(down[i]);
        for (std::size_t k = 0; k < padded; k += width<T>) {
            store(cells + k, load(cells + k) + factor * load(across + k));
        }
    }
}

template <class T, std::size_t Layers>
std::int32_t scan_swaps(const RowShape shape, T* deltas, const T* tabu_until, const T* flow,
                        const T* distance, T now, T aspiration) {
    const auto size = static_cast<T>(shape.size);
    Vector<T> lanes{};
    for (std::size_t l = 0; l < width<T>; ++l) lanes[l] = static_cast<T>(l);
    Vector<T> lowest = splat<T>(INT32_MAX);
    Vector<T> chosen = splat<T>(no_swap);
    const std::size_t last = (Layers - 1) * shape.padded;
    const std::size_t unused = (0 - shape.size) % swap_strip;
    for (std::size_t first = 0; first < unused + shape.size; first += width<T>) {
        const Vector<T> v = lanes + static_cast<T>(first) - static_cast<T>(unused);
        Vector<T> number = v * size;
        const Vector<T> end = number + v;
        const Vector<T> flow_out = load(flow - unused + first);
        const Vector<T> distance_out = load(distance - unused + first);
        const Vector<T> flow_in = load(flow - unused + last + first);
        const Vector<T> distance_in = load(distance - unused + last + first);
        std::size_t cell = first / swap_strip * swap_strip * shape.size + first % swap_strip;
        for (std::size_t u = 0; u + 1 + unused < first + width<T>;
             ++u, cell += swap_strip, number += 1) {
            Vector<T> change = (flow_out - flow[u]) * (distance_out - distance[u]);
            if constexpr (Layers == 2) {
                change += (flow_in - flow[last + u]) * (distance_in - distance[last + u]);
            }
            // A cell that stands for no swap stays 0, and so is never chosen.
            const Vector<T> delta = number < end ? load(deltas + cell) - change : Vector<T>{};
            store(deltas + cell, delta);
            const Vector<T> never = splat<T>(INT32_MAX);
            const Vector<T> limit = load(tabu_until + cell) < now ? never : splat(aspiration);
            const Vector<T> offer = (delta >= limit) | (delta == 0) ? never : delta;
            chosen = offer < lowest ? number : chosen;
            lowest = offer < lowest ? offer : lowest;
        }
    }
    const auto lesser = [](auto left, auto right) { return left < right ? left : right; };
    chosen = lowest == fold_lanes<T>(lowest, lesser) ? chosen : splat<T>(INT32_MAX);
    return static_cast<std::int32_t>(fold_lanes<T>(chosen, lesser));
}

template <class T>
std::int32_t update_and_choose(const RowShape& shape, T* deltas, const T* tabu_until, const T* flow,
                               const T* distance, T now, T aspiration) {
    const auto scan = shape.layers == 1 ? scan_swaps<T, 1> : scan_swaps<T, 2>;
    return scan(shape, deltas, tabu_until, flow, distance, now, aspiration);
}

/// Each lane is the sum of two neighbouring products.
inline Vector<std::int32_t> paired_products(Vector<std::int16_t> left, Vector<std::int16_t> right) {
    using Pairs = Vector<std::int32_t>;
#if defined(__AVX512BW__)
    return Pairs(_mm512_madd_epi16(__m512i(left), __m512i(right)));
#elif defined(__AVX2__)
    return Pairs(_mm256_madd_epi16(__m256i(left), __m256i(right)));
#else
    const auto low = [](auto pairs) { return Pairs(Vector<std::uint32_t>(pairs) << 16) >> 16; };
    return low(left) * low(right) + (Pairs(left) >> 16) * (Pairs(right) >> 16);
#endif
}

template <class T>
void exchange(T& left, T& right) {
    const T kept = left;
    left = right;
    right = kept;
}

template <std::size_t Layers>
std::size_t try_swaps(const AnnealedView view, std::size_t r, const float* unit_thresholds,
                      float temperature, std::uint64_t seed) {
    const std::size_t padded = view.shape.padded;
    const std::size_t length = Layers * padded;
    const std::int16_t* flow_r = view.flow + r * length;
    const auto plus = [](auto left, auto right) { return left + right; };
    std::size_t swaps = 0;
    for (std::size_t s = 0; s < r; ++s) {
        const std::int16_t* flow_s = view.flow + s * length;
        const std::int16_t* from = view.distance + view.place[r] * length;
        const std::int16_t* to = view.distance + view.place[s] * length;
        Vector<std::int32_t> sum{};
        for (std::size_t k = 0; k < length; k += width<std::int16_t>) {
            sum +=
                paired_products(load(flow_r + k) - load(flow_s + k), load(to + k) - load(from + k));
        }
        const std::int32_t between =
            Layers == 1 ? 2 * flow_r[s] * from[s]
                        : (flow_r[s] + flow_r[padded + s]) * (from[s] + from[padded + s]);
        const std::int32_t alone =
            (view.flow_diagonal[r] - view.flow_diagonal[s]) *
            (view.distance_diagonal[view.place[s]] - view.distance_diagonal[view.place[r]]);
        const auto delta =
            static_cast<float>(fold_lanes<std::int32_t>(sum, plus) + between + alone);
        if (delta > temperature * unit_thresholds[next_offset(seed)]) continue;
        ++swaps;
        exchange(view.place[r], view.place[s]);
        std::int16_t* row = view.distance;
        for (std::size_t left = Layers * view.shape.size; left > 0; --left, row += padded) {
            exchange(row[r], row[s]);
        }
    }
    return swaps;
}

inline std::size_t anneal_facility(const AnnealedView& view, std::size_t facility,
                                   const float* unit_thresholds, float temperature,
                                   std::uint64_t seed) {
    const auto sweep = view.shape.layers == 1 ? try_swaps<1> : try_swaps<2>;
    return sweep(view, facility, unit_thresholds, temperature, seed);
}

template <class T>
constexpr SwapTableKernels<T> table_kernels{subtract_rows<T>, add_product<T>, update_and_choose<T>};

}  // namespace
}  // namespace qals
