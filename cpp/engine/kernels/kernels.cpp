// One set of kernels, compiled once for each instruction set. Those in this file pass over the
// weights as given, which on a large dense problem is most of the set-up.

#include "engine/kernels/kernels.hpp"

#include "engine/kernels/lane_kernels.hpp"
#include "engine/kernels/replica_kernels.hpp"
#include "engine/kernels/sdp_kernels.hpp"
#include "engine/kernels/slice_kernels.hpp"
#include "engine/kernels/swap_kernels.hpp"

namespace qals {
namespace {

/// The sums of one double, or of each in a vector.
template <class Number>
struct RunningSums {
    Number sum{};
    Number magnitude{};
    Number squares{};
    Number largest{};
    Number smallest = Number{} + __builtin_inf();
    Number count{};
    Number off_grid{};

    [[gnu::always_inline]] void add(Number weight, double unit, double inverse) {
        const Number zero{};
        const Number size = weight > -weight ? weight : -weight;
        sum += weight;
        magnitude += size;
        squares += weight * weight;
        largest = size > largest ? size : largest;
        const Number candidate = size != 0 ? size : smallest;
        smallest = candidate < smallest ? candidate : smallest;
        count += size != 0 ? zero + 1 : zero;
        off_grid = (weight * inverse + rounder - rounder) * unit == weight ? off_grid : zero + 1;
    }
};

inline RowSums sum_row(const double* weights, std::size_t count, double unit) {
    using Doubles = Vector<double>;
    constexpr std::size_t step = lane_count<double>;  // so that all CPUs add in one order
    constexpr std::size_t registers = step / width<double>;
    const double inverse = unit != 0 ? 1 / unit : 0;
    RunningSums<double> total;
    std::size_t k = 0;
    if (count >= 2 * step) {
        RunningSums<Doubles> parts[registers];  // NOLINT(*-avoid-c-arrays)
        for (; k + step <= count; k += step) {
#pragma GCC unroll 4
            for (std::size_t r = 0; r < registers; ++r) {
                parts[r].add(load(weights + k + r * width<double>), unit, inverse);
            }
        }
        for (const RunningSums<Doubles>& part : parts) {
            for (std::size_t l = 0; l < width<double>; ++l) {
                total.sum += part.sum[l];
                total.magnitude += part.magnitude[l];
                total.squares += part.squares[l];
                total.largest = part.largest[l] > total.largest ? part.largest[l] : total.largest;
                total.smallest =
                    part.smallest[l] < total.smallest ? part.smallest[l] : total.smallest;
                total.count += part.count[l];
                total.off_grid += part.off_grid[l];
            }
        }
    }
    for (; k < count; ++k) total.add(weights[k], unit, inverse);
    return {total.sum,      total.magnitude, total.squares,      total.largest,
            total.smallest, total.count,     total.off_grid == 0};
}

template <class T>
void pack_row(const double* weights, std::size_t count, double scale, T* cells) {
    constexpr std::size_t step = width<double>;
    constexpr double added = std::is_floating_point_v<T> ? 0 : rounder;
    std::size_t k = 0;
    for (; k + step <= count; k += step) {
        const auto sums = __builtin_convertvector(load(weights + k) * scale + added - added,
                                                  Vector<Sum<T>, step * sizeof(Sum<T>)>);
        const auto narrow = __builtin_convertvector(sums, Vector<T, step * sizeof(T)>);
        std::memcpy(cells + k, &narrow, sizeof narrow);
    }
    for (; k < count; ++k) cells[k] = static_cast<T>(weights[k] * scale + added - added);
}

template <class T>
Kernels<T> kernels_of() {
    return {scale_thresholds<T>, sweep_lanes<T>, lane_energies<T>, pack_row<T>, flip<T>,
            sweep_replica<T>,    best_flip<T>,   bifurcate<T>};
}

}  // namespace

KernelSet QALS_KERNELS() {
    return {instruction_set,
            kernels_of<std::int8_t>(),
            kernels_of<std::int16_t>(),
            kernels_of<std::int32_t>(),
            kernels_of<float>(),
            {table_kernels<std::int32_t>, table_kernels<double>, anneal_facility},
            {sweep_slices, count_broken, replace_slices},
            {sdp_gradient, sdp_dot, sdp_add, sdp_scale, best_partner, factor_panel},
            sum_row};
}

}  // namespace qals
