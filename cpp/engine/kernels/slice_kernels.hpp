// Multi-spin coding: Metropolis sweeps of 512 replicas, one in each bit, for problems whose
// couplings are small multiples of one unit. A coupling counts as so many unit bonds. Numbers are
// bit-sliced: a plane holds one binary digit of every replica's number, and carry-save adders made
// of logic instructions count the broken bonds of all replicas at once.

#pragma once

#include "engine/kernels/kernels.hpp"
#include "engine/kernels/simd.hpp"

namespace qals {
namespace {  // NOLINT(misc-anonymous-namespace-in-header, google-build-namespaces)

// NOLINTBEGIN(*-avoid-c-arrays)

using Plane = Vector<std::uint32_t>;

inline Plane load_plane(const std::uint8_t* from) { return Plane(load(from)); }

#ifdef __AVX512BW__
template <int Table>
Plane gate(Plane a, Plane b, Plane c) {
    return Plane(_mm512_ternarylogic_epi32(__m512i(a), __m512i(b), __m512i(c), Table));
}
inline Plane parity(Plane a, Plane b, Plane c) { return gate<0x96>(a, b, c); }
inline Plane majority(Plane a, Plane b, Plane c) { return gate<0xE8>(a, b, c); }

/// Adds `a` and `b` to `digit`, and returns the carry. Taking it from the sum saves a copy.
inline Plane add_two(Plane& digit, Plane a, Plane b) {
    digit = parity(digit, a, b);
    return gate<0xD4>(a, b, digit);
}
#else
inline Plane parity(Plane a, Plane b, Plane c) { return a ^ b ^ c; }
inline Plane majority(Plane a, Plane b, Plane c) { return (a & b) | ((a ^ b) & c); }

inline Plane add_two(Plane& digit, Plane a, Plane b) {
    const Plane carry = majority(a, b, digit);
    digit = parity(a, b, digit);
    return carry;
}
#endif

/// A count in each replica, of the bonds that it breaks.
template <std::size_t Digits>
struct Tally {
    Plane digits[Digits] = {};
    Plane overflow{};

    /// `count` is even.
    [[gnu::always_inline]] void add(const Bond* bonds, std::size_t count, Plane own,
                                    const std::uint8_t* slices) {
        for (; count >= 8; count -= 8, bonds += 8) carry<3>(add_tree<3>(bonds, own, slices));
        if ((count & 4) != 0) carry<2>(add_tree<2>(bonds, own, slices));
        if ((count & 2) != 0) carry<1>(add_tree<1>(bonds + (count & 4), own, slices));
    }

    /// Adds 2^Level bonds to the digits below that level, and returns the carry.
    template <std::size_t Level>
    [[gnu::always_inline]] Plane add_tree(const Bond* bonds, Plane own,
                                          const std::uint8_t* slices) {
        if constexpr (Level == 0) {
            return parity(load_plane(slices + bonds->offset), own, splat(bonds->opposite));
        } else {
            const Plane first = add_tree<Level - 1>(bonds, own, slices);
            const Plane second = add_tree<Level - 1>(bonds + (1U << (Level - 1)), own, slices);
            return add_two(digits[Level - 1], first, second);
        }
    }

    template <std::size_t Level>
    [[gnu::always_inline]] void carry(Plane bit) {
        if constexpr (Level == Digits) {
            overflow |= bit;
        } else {
            digits[Level] ^= bit;
            carry<Level + 1>(bit & ~digits[Level]);
        }
    }
};

constexpr std::size_t padded_degree(const BondRun& run) {
    return (run.degree + bonds_per_block - 1) / bonds_per_block * bonds_per_block;
}

/// A flip costs degree - 2 broken, so it is taken if broken + threshold / 2 reaches half the
/// degree. The sum starts as that half threshold, and its lowest bit counts only at an odd degree.
template <std::size_t Digits, std::size_t Drawn, std::size_t Length = 0>
void sweep_run(const BondRun& run, const Bond* bond, std::uint8_t* own, const std::uint8_t* slices,
               const std::uint8_t* planes, std::uint64_t& seed) {
    static_assert(Drawn < plane_count && Drawn <= Digits);
    const std::uint32_t complement = 0U - (run.degree + 1) / 2;
    Plane needed[Digits];
    for (std::size_t d = 0; d < Digits; ++d) needed[d] = Plane{} - (complement >> d & 1);
    const bool is_odd = run.degree % 2 != 0;
    const std::size_t length = Length != 0 ? Length : padded_degree(run);
    std::uint64_t drawn = seed;
    for (std::uint32_t row = run.rows; row != 0; --row, own += slice_bytes, bond += length) {
        next_offset(drawn);
        for (std::size_t part = 0; part < slice_bytes; part += register_bytes) {
            const auto draw = [&](std::size_t k) {
                const std::size_t offset = (drawn >> (54 - 6 * k)) % plane_bytes;
                return load_plane(planes + k * plane_stride + offset + part);
            };
            const Plane before = load_plane(own + part);
            Tally<Digits> sum;
#pragma GCC unroll 8
            for (std::size_t d = 0; d < Drawn; ++d) sum.digits[d] = draw(d + 1);
            sum.add(bond, length, before, slices + part);
            Plane carry = is_odd ? draw(0) : Plane{};
#pragma GCC unroll 32
            for (std::size_t d = 0; d < Digits; ++d) {
                carry = majority(carry, sum.digits[d], needed[d]);
            }
            store(own + part, Vector<std::uint8_t>(before ^ (carry | sum.overflow)));
        }
    }
    seed = drawn;
}

/// Short rows are unrolled. Longer ones need more digits, and meet higher thresholds.
inline auto sweep_for(std::size_t length) {
    if (length == 4) return &sweep_run<3, 3, 4>;
    if (length == 6) return &sweep_run<3, 3, 6>;
    if (length == 8) return &sweep_run<3, 3, 8>;
    if (length <= 16) return &sweep_run<3, 3>;
    if (length <= 32) return &sweep_run<4, 4>;
    if (length <= 64) return &sweep_run<5, 4>;
    return length <= 512 ? &sweep_run<8, 6> : &sweep_run<26, 6>;
}

inline void sweep_slices(const BondsView& rows, std::uint8_t* slices, const std::uint8_t* planes,
                         std::uint64_t seed) {
    const Bond* bond = rows.bonds;
    std::uint8_t* own = slices;
    for (const BondRun* run = rows.runs; run != rows.runs + rows.run_count; ++run) {
        const std::uint8_t* set = planes + run->heat * plane_count * plane_stride;
        if (run->degree != 0) sweep_for(padded_degree(*run))(*run, bond, own, slices, set, seed);
        bond += run->rows * padded_degree(*run);
        own += run->rows * slice_bytes;
    }
}

/// Adds `tally` to the counts of its replicas, and clears it.
template <std::size_t Digits>
[[gnu::always_inline]] inline void flush(Tally<Digits>& tally, std::uint32_t* counts) {
    std::uint32_t words[Digits][width<std::uint32_t>];
#pragma GCC unroll 16
    for (std::size_t d = 0; d < Digits; ++d) store(words[d], tally.digits[d]);
    for (std::size_t lane = 0; lane < 8 * register_bytes; lane += width<std::uint32_t>) {
        Plane sum = load(counts + lane);
        for (std::size_t d = 0; d < Digits; ++d) {
            sum = add_where<std::uint32_t>(words[d][lane / 32] >> lane % 32, sum, splat(1U << d));
        }
        store(counts + lane, sum);
    }
    tally = {};
}

inline void count_broken(const BondsView& rows, const std::uint8_t* slices, std::uint32_t* counts) {
    constexpr std::size_t digits = 11;
    constexpr std::size_t capacity = (1U << digits) - bonds_per_block;
    for (std::size_t part = 0; part < slice_bytes; part += register_bytes) {
        Tally<digits> tally;
        std::size_t room = capacity;
        const Bond* bond = rows.bonds;
        const std::uint8_t* own = slices + part;
        for (const BondRun* run = rows.runs; run != rows.runs + rows.run_count; ++run) {
            for (std::uint32_t row = run->rows; row != 0; --row, own += slice_bytes) {
                for (std::size_t left = padded_degree(*run); left != 0;) {
                    const std::size_t taken = left < capacity ? left : capacity;
                    if (taken > room) {
                        flush(tally, counts + 8 * part);
                        room = capacity;
                    }
                    tally.add(bond, taken, load_plane(own), slices + part);
                    bond += taken;
                    left -= taken;
                    room -= taken;
                }
            }
        }
        flush(tally, counts + 8 * part);
    }
}

inline void replace_slices(std::uint8_t* slices, std::size_t size, const std::uint8_t* losers,
                           unsigned shift) {
    const unsigned bits = shift % 32;
    // Some slices are doubled before any is read again, or each load would wait for its stores.
    constexpr std::size_t batch = 32;
    for (std::size_t first = 0; first < size; first += batch) {
        const std::size_t count = size - first < batch ? size - first : batch;
        alignas(block_bytes) std::uint8_t twice[batch][2 * slice_bytes];
        for (std::size_t k = 0; k < count; ++k) {
            std::memcpy(twice[k], slices + k * slice_bytes, slice_bytes);
            std::memcpy(twice[k] + slice_bytes, slices + k * slice_bytes, slice_bytes);
        }
        for (std::size_t k = 0; k < count; ++k, slices += slice_bytes) {
            for (std::size_t part = 0; part < slice_bytes; part += register_bytes) {
                const Plane own = load_plane(slices + part);
                const Plane other = load_plane(twice[k] + part + shift / 32 * 4);
                const Plane turned = other >> bits | other << (32 - bits) % 32;
                const Plane after = own ^ ((own ^ turned) & load_plane(losers + part));
                store(slices + part, Vector<std::uint8_t>(after));
            }
        }
    }
}

// NOLINTEND(*-avoid-c-arrays)

}  // namespace
}  // namespace qals
