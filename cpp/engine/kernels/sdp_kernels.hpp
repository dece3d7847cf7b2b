// The inner loops of the semidefinite relaxation, which engine/sdp/relaxation.hpp explains.

#pragma once

#include "engine/kernels/kernels.hpp"
#include "engine/kernels/simd.hpp"

namespace qals {
namespace {  // NOLINT(misc-anonymous-namespace-in-header, google-build-namespaces)

// NOLINTBEGIN(*-avoid-c-arrays)

/// Joins a register's lanes by halves, so that every instruction set joins them in one order.
template <class T, std::size_t Bytes = register_bytes, class Join>
[[gnu::always_inline]] inline T fold(Vector<T, Bytes> lanes, const Join& join) {
    if constexpr (Bytes == 2 * sizeof(T)) {
        return join(lanes[0], lanes[1]);
    } else {
        Vector<T, Bytes / 2> halves[2];
        std::memcpy(halves, &lanes, Bytes);
        return fold<T, Bytes / 2>(join(halves[0], halves[1]), join);
    }
}

/// A spin's vector, or a panel's row, in registers.
template <class T, std::size_t Length>
struct Strip {
    static constexpr std::size_t registers = Length / width<T>;

    [[gnu::always_inline]] static Strip at(const T* rows, std::size_t row) {
        Strip strip;
#pragma GCC unroll 8
        for (std::size_t r = 0; r < registers; ++r)
            strip.parts[r] = load(rows + row * Length + r * width<T>);
        return strip;
    }
    [[gnu::always_inline]] void put(T* rows, std::size_t row) const {
#pragma GCC unroll 8
        for (std::size_t r = 0; r < registers; ++r)
            store(rows + row * Length + r * width<T>, parts[r]);
    }
    template <class Join>
    [[gnu::always_inline]] Strip with(Strip other, const Join& join) const {
#pragma GCC unroll 8
        for (std::size_t r = 0; r < registers; ++r) other.parts[r] = join(parts[r], other.parts[r]);
        return other;
    }
    [[gnu::always_inline]] Strip operator+(const Strip& other) const {
        return with(other, [](auto a, auto b) { return a + b; });
    }
    [[gnu::always_inline]] Strip operator*(const Strip& other) const {
        return with(other, [](auto a, auto b) { return a * b; });
    }
    [[gnu::always_inline]] Strip operator*(T factor) const {
        return with(*this, [factor](auto a, auto) { return a * factor; });
    }
    [[gnu::always_inline]] T sum() const {
        Strip sums = *this;
#pragma GCC unroll 8
        for (std::size_t r = registers - 1; r > 0; --r)
            sums.parts[r & ~(std::size_t{1} << (63 - __builtin_clzll(r)))] += sums.parts[r];
        return fold<T>(sums.parts[0], [](auto a, auto b) { return a + b; });
    }

    Vector<T> parts[registers];
};

using Unit = Strip<float, sdp_rank>;

inline float sign_of_literal(std::uint32_t literal) {
    static constexpr float signs[2] = {1, -1};
    return signs[literal % 2];
}

inline void sdp_gradient(const SdpView& view, const float* vectors, float* gradient) {
    for (std::size_t i = 0; i < view.size; ++i) {
        Unit even{};
        Unit odd{};  // two sums, since one would wait for each addition
        for (const SdpEntry* at = view.entries + view.starts[i];
             at != view.entries + view.starts[i + 1]; at += 2) {
            even = even + Unit::at(vectors, at[0].neighbour) * at[0].weight;
            odd = odd + Unit::at(vectors, at[1].neighbour) * at[1].weight;
        }
        (even + odd).put(gradient, i);
    }
    for (std::size_t c = 0; c < view.clique_count; ++c) {
        const Clique& clique = view.cliques[c];
        Unit sum{};
        for (std::size_t k = 0; k < clique.size; ++k)
            sum = sum +
                  Unit::at(vectors, clique.literals[k] / 2) * sign_of_literal(clique.literals[k]);
        const float slack = (sum * sum).sum() - 1;
        const float force = clique.multiplier - view.penalties[clique.size] * slack;
        view.forces[c] = force > 0 ? force : 0;
        if (!(force > 0)) continue;
        sum = sum * -force;
        for (std::size_t k = 0; k < clique.size; ++k) {
            const std::size_t i = clique.literals[k] / 2;
            (Unit::at(gradient, i) + sum * sign_of_literal(clique.literals[k])).put(gradient, i);
        }
    }
    for (std::size_t i = 0; i < view.size; ++i) {
        const Unit pull = Unit::at(gradient, i);
        view.radial[i] = (pull * Unit::at(vectors, i)).sum();
        (pull + Unit::at(vectors, i) * -view.radial[i]).put(gradient, i);
    }
}

inline float sdp_dot(const float* left, const float* right, std::size_t size) {
    Unit sum{};
    for (std::size_t i = 0; i < size; ++i) sum = sum + Unit::at(left, i) * Unit::at(right, i);
    return sum.sum();
}

inline void sdp_add(float* to, const float* from, float factor, const float* step,
                    std::size_t size) {
    for (std::size_t i = 0; i < size; ++i)
        (Unit::at(from, i) + Unit::at(step, i) * factor).put(to, i);
}

inline void sdp_scale(float* to, const float* from, const float* factors, float common,
                      std::size_t size) {
    for (std::size_t i = 0; i < size; ++i) {
        const Unit row = Unit::at(from, i);
        const float factor =
            factors != nullptr ? factors[i] : 1 / __builtin_sqrtf((row * row).sum());
        (row * (factor * common)).put(to, i);
    }
}

inline std::uint32_t best_partner(const float* gram, std::size_t stride,
                                  const std::uint16_t* literals, std::size_t count,
                                  std::size_t from) {
    using Keys = Vector<std::int32_t>;
    Keys lanes{};
#pragma GCC unroll 16
    for (std::size_t l = 0; l < width<float>; ++l) lanes[l] = static_cast<std::int32_t>(l);
    // Positive floats compare as integers do, so the literal can ride in the low bits.
    Keys best{};
    for (std::size_t at = from; at < stride; at += width<float>) {
        const Keys spins = lanes + static_cast<std::int32_t>(at);
        Vector<float> sum{};
        Keys is_other = ~Keys{};
        for (std::size_t k = 0; k < count; ++k) {
            sum += load(gram + literals[k] / 2 * stride + at) * sign_of_literal(literals[k]);
            is_other &= spins != literals[k] / 2;
        }
        const Keys size =
            Keys(sum) & 0x7FFFFFFF & -static_cast<std::int32_t>(2 * most_clique_spins);
        const Keys keys = (size | (2 * spins - (sum > 0))) & is_other;
        best = keys > best ? keys : best;
    }
    return fold<std::int32_t>(best, [](auto a, auto b) { return a > b ? a : b; }) %
           (2 * most_clique_spins);
}

inline bool factor_panel(double* panels, std::size_t last) {
    using Row = Strip<double, panel_width>;
    constexpr std::size_t group = 4;  // rows that share each load of the rows above them
    double* const own = panels + panel_start(last);
    for (std::size_t first = 0; first < (last + 1) * panel_width; first += group) {
        const double* const columns =
            panels + panel_start(first / panel_width) + first % panel_width;
        Row taken[group]{};
        for (std::size_t k = 0; k < first; ++k) {
            const Row above = Row::at(own, k);
#pragma GCC unroll 4
            for (std::size_t r = 0; r < group; ++r)
                taken[r] = taken[r] + above * columns[k * panel_width + r];
        }
#pragma GCC unroll 4
        for (std::size_t r = 0; r < group; ++r) {
            const std::size_t i = first + r;
            for (std::size_t k = first; k < i; ++k)
                taken[r] = taken[r] + Row::at(own, k) * columns[k * panel_width + r];
            const Row rest = Row::at(own, i) + taken[r] * -1;
            rest.put(own, i);
            const double pivot = columns[i * panel_width + r];
            if (!(pivot > 0)) return false;
            (rest * (1 / (i / panel_width == last ? __builtin_sqrt(pivot) : pivot))).put(own, i);
        }
    }
    return true;
}

// NOLINTEND(*-avoid-c-arrays)

}  // namespace
}  // namespace qals
