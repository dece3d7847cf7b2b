#pragma once

#include "engine/kernels/kernels.hpp"
#include "engine/kernels/simd.hpp"

// One replica of a dense problem, with its fields cached and vectorised along the variables.
namespace qals {
namespace {  // NOLINT(misc-anonymous-namespace-in-header, google-build-namespaces)

/// fields += factor * cells, for `count` variables.
template <class T>
[[gnu::always_inline]] inline void add_row(Sum<T>* fields, const T* cells, Sum<T> factor,
                                           std::size_t count) {
    for (std::size_t j = 0; j < count; j += width<Sum<T>>) {
        store(fields + j, load(fields + j) + load_as<Sum<T>>(cells + j) * factor);
    }
}

template <class T>
void flip(const FullRowsView<T>& rows, ReplicaView<T> replica, const std::uint32_t* variables,
          std::size_t count) {
    const std::size_t padded = rows.padded;
    const Sum<T> factor = rows.factor;
    if (count == 1) {
        Sum<T>& sign = replica.signs[*variables];
        add_row(replica.fields, rows.cells + *variables * padded, factor * sign, padded);
        sign = -sign;
        return;
    }

    // Rows of rising bits fill the list from the front, and of falling bits from the back.
    const T* listed[chunk_size];  // NOLINT(*-avoid-c-arrays)
    std::size_t rising = 0;
    std::size_t falling = count;
    for (std::size_t k = 0; k < count; ++k) {
        Sum<T>& sign = replica.signs[variables[k]];
        const bool rises = sign > 0;
        falling -= rises ? 0 : 1;
        listed[rises ? rising : falling] = rows.cells + variables[k] * padded;
        rising += rises ? 1 : 0;
        sign = -sign;
    }

    // Summing the rows first writes each field once. A chunk of int8 rows fits int16.
    using Partial = std::conditional_t<sizeof(T) == 1, std::int16_t, Sum<T>>;
    constexpr std::size_t registers = 4;
    constexpr std::size_t span = registers * width<Partial>;
    for (std::size_t j = 0; j < padded; j += span) {
        Vector<Partial> sums[registers] = {};  // NOLINT(*-avoid-c-arrays)
        for (std::size_t k = 0; k < rising; ++k) {
#pragma GCC unroll 4
            for (std::size_t r = 0; r < registers; ++r) {
                sums[r] += load_as<Partial>(listed[k] + j + r * width<Partial>);
            }
        }
        for (std::size_t k = rising; k < count; ++k) {
#pragma GCC unroll 4
            for (std::size_t r = 0; r < registers; ++r) {
                sums[r] -= load_as<Partial>(listed[k] + j + r * width<Partial>);
            }
        }
        alignas(block_bytes) Partial summed[span];  // NOLINT(*-avoid-c-arrays)
#pragma GCC unroll 4
        for (std::size_t r = 0; r < registers; ++r) store(summed + r * width<Partial>, sums[r]);
        add_row<Partial>(replica.fields + j, summed, factor, span);
    }
}

template <class T>
SweepResult sweep_replica(const FullRowsView<T>& rows, ReplicaView<T> replica,
                          const Sum<T>* thresholds, std::uint64_t seed) {
    using Field = Sum<T>;
    constexpr std::size_t step = width<Field>;
    SweepResult result{0, 0};
    for (std::size_t start = 0; start < rows.size; start += chunk_size) {
        // Within a chunk only its own fields are kept current. The rest catch up afterwards.
        alignas(block_bytes) Field fields[chunk_size];  // NOLINT(*-avoid-c-arrays)
        std::uint32_t flipped[chunk_size];              // NOLINT(*-avoid-c-arrays)
        std::size_t count = 0;
        std::memcpy(fields, replica.fields + start, sizeof fields);
        const Field* signs = replica.signs + start;
        const Field* drawn = thresholds + next_offset(seed);
        const std::size_t size = rows.size - start < chunk_size ? rows.size - start : chunk_size;

        for (std::size_t j = 0; j < size; j += step) {
            std::uint64_t unvisited = (1ULL << (size - j < step ? size - j : step)) - 1;
            while (true) {
                const std::uint64_t accepted =
                    unvisited & at_most<Field>(load(fields + j) * load(signs + j), load(drawn + j));
                if (accepted == 0) break;
                const auto lane = static_cast<std::size_t>(__builtin_ctzll(accepted));
                const std::size_t i = j + lane;
                unvisited &= ~1ULL << lane;
                result.change += static_cast<double>(fields[i] * signs[i]);
                flipped[count++] = static_cast<std::uint32_t>(start + i);
                add_row(fields + j, rows.cells + (start + i) * rows.padded + start + j,
                        rows.factor * signs[i], chunk_size - j);
            }
        }
        if (count != 0) flip(rows, replica, flipped, count);
        result.flips += count;
    }
    return result;
}

template <class T>
std::uint32_t best_flip(const FullRowsView<T>& rows, ReplicaView<T> replica,
                        const std::int32_t* tabu_until, std::int32_t now, Sum<T> aspiration,
                        std::size_t from) {
    using Field = Sum<T>;
    constexpr std::size_t step = width<Field>;
    const Vector<Field> barred = splat(static_cast<Field>(0x7FFFFF00));
    const auto costs = [&](std::size_t j) {
        const Vector<Field> cost = load(replica.fields + j) * load(replica.signs + j);
        const Vector<Field> limit = load(tabu_until + j) <= now ? barred : splat(aspiration);
        return cost < limit ? cost : barred;
    };

    Vector<Field> lowest = barred;
    for (std::size_t j = 0; j < rows.padded; j += step) {
        const Vector<Field> cost = costs(j);
        lowest = cost < lowest ? cost : lowest;
    }
    Field best = lowest[0];
    for (std::size_t l = 1; l < step; ++l) best = lowest[l] < best ? lowest[l] : best;

    for (std::size_t j = from;; j = j + step == rows.padded ? 0 : j + step) {
        const std::uint64_t found = at_most<Field>(costs(j), splat(best));
        if (found != 0)
            return static_cast<std::uint32_t>(j + static_cast<std::size_t>(__builtin_ctzll(found)));
    }
}

template <class T>
std::size_t bifurcate(const FullRowsView<T>& rows, ReplicaView<T> replica, float* positions,
                      float* momenta, float restoring, float coupling, float step) {
    using Floats = Vector<float>;
    const Floats zero{};
    const Floats wall = splat(1.0F);
    for (std::size_t j = 0; j < rows.padded; j += width<float>) {
        const Floats field = __builtin_convertvector(load(replica.fields + j), Floats);
        const Floats momentum =
            load(momenta + j) - (load(positions + j) * restoring + field * coupling) * step;
        const Floats free = load(positions + j) + momentum * step;
        const Floats below = free < wall ? free : wall;
        const Floats position = below > -wall ? below : -wall;
        store(positions + j, position);
        store(momenta + j, position == free ? momentum : zero);
    }

    std::uint32_t changed[chunk_size];  // NOLINT(*-avoid-c-arrays)
    std::size_t count = 0;
    std::size_t total = 0;
    for (std::size_t j = 0; j < rows.size; j += width<float>) {
        // A 1 bit has a positive position and a negative sign.
        const Floats sign = __builtin_convertvector(load(replica.signs + j), Floats);
        std::uint64_t crossed = ~at_most<float>(load(positions + j) * sign, zero);
        crossed &= (1ULL << (rows.size - j < width<float> ? rows.size - j : width<float>)) - 1;
        for (; crossed != 0; crossed &= crossed - 1, ++total) {
            changed[count++] =
                static_cast<std::uint32_t>(j + static_cast<std::size_t>(__builtin_ctzll(crossed)));
            if (count == 16) {
                flip(rows, replica, changed, count);
                count = 0;
            }
        }
    }
    if (count != 0) flip(rows, replica, changed, count);
    return total;
}

}  // namespace
}  // namespace qals
