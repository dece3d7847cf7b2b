// One replica of a dense problem, vectorised along the variables: Metropolis sweeps, the scan of
// a tabu search, and simulated bifurcation (Goto, Tatsumura and Dixon, 2019). All three keep every
// variable's field, so a flip adds a row of the matrix. Memory traffic is most of that cost, so
// rows are added in batches.

#pragma once

#include "engine/kernels/kernels.hpp"
#include "engine/kernels/simd.hpp"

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

/// Rows that wait to be added to the fields or taken from them.
template <class T>
class RowBatch {
public:
    RowBatch(const FullRowsView<T>& rows, Sum<T>* fields) : rows_(rows), fields_(fields) {}

    /// Added rows fill the list from the front, and the others from the back.
    void list(std::size_t variable, bool adds) {
        taken_from_ -= adds ? 0 : 1;
        listed_[adds ? added_ : taken_from_] = rows_.cells + variable * rows_.padded;
        added_ += adds ? 1 : 0;
        if (added_ == taken_from_) apply();
    }

    /// Summing the rows first writes each field once. A batch of int8 rows fits int16.
    void apply() {
        if (added_ == 0 && taken_from_ == capacity) return;
        using Partial = std::conditional_t<sizeof(T) == 1, std::int16_t, Sum<T>>;
        constexpr std::size_t registers = 4;
        constexpr std::size_t span = registers * width<Partial>;
        const std::size_t added = added_;
        const std::size_t taken_from = taken_from_;
        for (std::size_t j = 0; j < rows_.padded; j += span) {
            Vector<Partial> sums[registers] = {};  // NOLINT(*-avoid-c-arrays)
            for (std::size_t k = 0; k < added; ++k) {
#pragma GCC unroll 4
                for (std::size_t r = 0; r < registers; ++r) {
                    sums[r] += load_as<Partial>(listed_[k] + j + r * width<Partial>);
                }
            }
            for (std::size_t k = taken_from; k < capacity; ++k) {
#pragma GCC unroll 4
                for (std::size_t r = 0; r < registers; ++r) {
                    sums[r] -= load_as<Partial>(listed_[k] + j + r * width<Partial>);
                }
            }
            alignas(block_bytes) Partial summed[span];  // NOLINT(*-avoid-c-arrays)
#pragma GCC unroll 4
            for (std::size_t r = 0; r < registers; ++r) store(summed + r * width<Partial>, sums[r]);
            add_row<Partial>(fields_ + j, summed, rows_.factor, span);
        }
        added_ = 0;
        taken_from_ = capacity;
    }

private:
    static constexpr std::size_t capacity = 16;  // as many rows as the prefetcher follows

    FullRowsView<T> rows_;
    Sum<T>* fields_;
    const T* listed_[capacity] = {};  // NOLINT(*-avoid-c-arrays)
    std::size_t added_ = 0;
    std::size_t taken_from_ = capacity;
};

template <class T>
void flip(const FullRowsView<T>& rows, ReplicaView<T> replica, const std::uint32_t* variables,
          std::size_t count) {
    if (count == 1) {
        Sum<T>& sign = replica.signs[*variables];
        add_row(replica.fields, rows.cells + *variables * rows.padded, rows.factor * sign,
                rows.padded);
        sign = -sign;
        return;
    }
    RowBatch<T> batch(rows, replica.fields);
    for (std::size_t k = 0; k < count; ++k) {
        Sum<T>& sign = replica.signs[variables[k]];
        batch.list(variables[k], sign > 0);
        sign = -sign;
    }
    batch.apply();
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

/// Moves one register of particles, and returns how their levels change.
template <class T>
[[gnu::always_inline]] inline Vector<float> move_particles(const OscillatorsView<T>& state,
                                                           const Drive& drive, std::size_t j) {
    using Floats = Vector<float>;
    const Floats zero{};
    const Floats wall = splat(1.0F);
    const Floats field = __builtin_convertvector(load(state.fields + j), Floats);
    const Floats before = load(state.positions + j);
    const Floats old_level = load(state.levels + j);
    const Floats momentum = load(state.momenta + j) * drive.inertia - before * drive.restoring -
                            old_level * drive.recoil - field * load(state.couplings + j);
    const Floats free = before + momentum;
    const Floats below = free < wall ? free : wall;
    const Floats position = below > -wall ? below : -wall;
    store(state.positions + j, position);
    store(state.momenta + j, position == free ? momentum : momentum * drive.push);

    const Floats seen = position - old_level * drive.haste;
    const Floats level = (seen > drive.edge ? wall : zero) - (seen < -drive.edge ? wall : zero);
    store(state.levels + j, level);
    return level - old_level;
}

/// The batch is applied whenever it fills, so a particle feels most of this step's moves of those
/// before it. That keeps longer steps stable.
template <class T>
std::size_t bifurcate(const FullRowsView<T>& rows, OscillatorsView<T> state, Drive drive) {
    constexpr std::size_t block = lane_count<float>;
    RowBatch<T> batch(rows, state.fields);
    std::size_t total = 0;
    for (std::size_t j = 0; j < rows.size; j += block) {
        std::uint64_t moved = 0;
        std::uint64_t rose = 0;
        std::uint64_t leapt = 0;
        for (std::size_t lane = 0; lane < block; lane += width<float>) {
            const Vector<float> change = move_particles(state, drive, j + lane);
            moved |= at_most<float>(splat(1.0F), change * change) << lane;
            rose |= at_most<float>(splat(1.0F), change) << lane;
            leapt |= at_most<float>(splat(4.0F), change * change) << lane;
        }
        moved &= (1ULL << (rows.size - j < block ? rows.size - j : block)) - 1;
        for (; moved != 0; moved &= moved - 1) {
            const auto lane = static_cast<std::size_t>(__builtin_ctzll(moved));
            // A leap from wall to wall is two rows.
            for (std::size_t k = 0; k <= (leapt >> lane & 1); ++k, ++total) {
                batch.list(j + lane, (rose >> lane & 1) != 0);
            }
        }
    }
    batch.apply();
    return total;
}

}  // namespace
}  // namespace qals
