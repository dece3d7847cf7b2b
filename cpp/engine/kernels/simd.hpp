#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

#ifdef __AVX2__
#include <immintrin.h>
#endif

// The few operations that differ between instruction sets. The rest is the compiler's own vector
// arithmetic. Everything here has internal linkage, since each set compiles it differently.
namespace qals {
namespace {  // NOLINT(misc-anonymous-namespace-in-header, google-build-namespaces)

#if defined(__AVX512BW__)
constexpr const char* instruction_set = "avx512";
constexpr std::size_t register_bytes = 64;
#elif defined(__AVX2__)
constexpr const char* instruction_set = "avx2";
constexpr std::size_t register_bytes = 32;
#else
constexpr const char* instruction_set = "portable";
constexpr std::size_t register_bytes = 16;
#endif

template <class T, std::size_t Bytes>
struct VectorOf {
    typedef T Type __attribute__((vector_size(Bytes)));  // NOLINT(modernize-use-using)
};
template <class T, std::size_t Bytes = register_bytes>
using Vector = typename VectorOf<T, Bytes>::Type;

template <class T>
constexpr std::size_t width = register_bytes / sizeof(T);

template <class T>
Vector<T> load(const T* from) {
    Vector<T> vector;
    std::memcpy(&vector, from, sizeof vector);
    return vector;
}

template <class T>
void store(T* to, Vector<T> vector) {
    std::memcpy(to, &vector, sizeof vector);
}

template <class T>
Vector<T> splat(T value) {
    return value - Vector<T>{};
}

/// Fills a register with a four-byte pattern.
template <class T>
Vector<T> splat_pattern(std::uint32_t pattern) {
    return reinterpret_cast<Vector<T>>(splat(pattern));
}

/// Reads a register's worth of `Wide` from narrower numbers.
template <class Wide, class Narrow>
Vector<Wide> load_as(const Narrow* from) {
    if constexpr (std::is_same_v<Wide, Narrow>) {
        return load(from);
    } else {
        Vector<Narrow, width<Wide> * sizeof(Narrow)> narrow;
        std::memcpy(&narrow, from, sizeof narrow);
        using Result = Vector<Wide>;
#if defined(__AVX512BW__)
        // The masked forms, since GCC 12 warns about the undefined source of the plain ones.
        if constexpr (sizeof(Wide) == 2) {
            return Result(_mm512_maskz_cvtepi8_epi16(~0U, __m256i(narrow)));
        } else if constexpr (sizeof(Narrow) == 1) {
            return Result(_mm512_maskz_cvtepi8_epi32(0xFFFF, __m128i(narrow)));
        } else {
            return Result(_mm512_maskz_cvtepi16_epi32(0xFFFF, __m256i(narrow)));
        }
#elif defined(__AVX2__)
        if constexpr (sizeof(Wide) == 2) {
            return Result(_mm256_cvtepi8_epi16(__m128i(narrow)));
        } else if constexpr (sizeof(Narrow) == 1) {
            return Result(_mm256_cvtepi8_epi32(_mm_loadu_si64(from)));
        } else {
            return Result(_mm256_cvtepi16_epi32(__m128i(narrow)));
        }
#else
        return __builtin_convertvector(narrow, Result);
#endif
    }
}

#if defined(__AVX512BW__)

/// Lane l is chosen[l] where bit l is set, and other[l] elsewhere.
template <class T>
Vector<T> select(std::uint64_t bits, Vector<T> chosen, Vector<T> other) {
    const auto yes = __m512i(chosen);
    const auto no = __m512i(other);
    if constexpr (sizeof(T) == 1) {
        return Vector<T>(_mm512_mask_mov_epi8(no, bits, yes));
    } else if constexpr (sizeof(T) == 2) {
        return Vector<T>(_mm512_mask_mov_epi16(no, static_cast<__mmask32>(bits), yes));
    } else {
        return Vector<T>(_mm512_mask_mov_epi32(no, static_cast<__mmask16>(bits), yes));
    }
}

/// Adds in the lanes whose bit is set. Integers wrap, so only the final sum has to fit.
template <class T>
Vector<T> add_where(std::uint64_t bits, Vector<T> sum, Vector<T> addend) {
    const auto left = __m512i(sum);
    const auto right = __m512i(addend);
    if constexpr (std::is_floating_point_v<T>) {
        return _mm512_mask_add_ps(sum, static_cast<__mmask16>(bits), sum, addend);
    } else if constexpr (sizeof(T) == 1) {
        return Vector<T>(_mm512_mask_add_epi8(left, bits, left, right));
    } else if constexpr (sizeof(T) == 2) {
        return Vector<T>(_mm512_mask_add_epi16(left, static_cast<__mmask32>(bits), left, right));
    } else {
        return Vector<T>(_mm512_mask_add_epi32(left, static_cast<__mmask16>(bits), left, right));
    }
}

/// Bit l says whether left[l] <= right[l].
template <class T>
std::uint64_t at_most(Vector<T> left, Vector<T> right) {
    if constexpr (std::is_floating_point_v<T>) {
        return _mm512_cmp_ps_mask(left, right, _CMP_LE_OQ);
    } else if constexpr (sizeof(T) == 1) {
        return _mm512_cmple_epi8_mask(__m512i(left), __m512i(right));
    } else if constexpr (sizeof(T) == 2) {
        return _mm512_cmple_epi16_mask(__m512i(left), __m512i(right));
    } else {
        return _mm512_cmple_epi32_mask(__m512i(left), __m512i(right));
    }
}

#else

template <class T>
using Unsigned =
    std::conditional_t<sizeof(T) == 1, std::uint8_t,
                       std::conditional_t<sizeof(T) == 2, std::uint16_t, std::uint32_t>>;

/// Lane l holds the bit that stands for it: bit l, or bit l % 8 of its byte.
template <class T>
Vector<Unsigned<T>> lane_bits() {
    Vector<Unsigned<T>> bits{};
#pragma GCC unroll 32
    for (std::size_t l = 0; l < width<T>; ++l) {
        bits[l] = static_cast<Unsigned<T>>(1U << (l % (8 * sizeof(T))));
    }
    return bits;
}

/// All ones in the lanes whose bit is set.
template <class T>
Vector<Unsigned<T>> expand(std::uint64_t bits) {
    using Mask = Vector<Unsigned<T>>;
    Mask spread;
    if constexpr (sizeof(T) > 1) {
        spread = splat(static_cast<Unsigned<T>>(bits));
    } else {
        constexpr std::uint64_t each = 0x0101010101010101;
#ifdef __AVX2__
        spread = Mask(_mm256_shuffle_epi8(_mm256_set1_epi32(static_cast<int>(bits)),
                                          _mm256_setr_epi64x(0, each, 2 * each, 3 * each)));
#else
        spread = Mask(Vector<std::uint64_t>{(bits & 0xFF) * each, (bits >> 8 & 0xFF) * each});
#endif
    }
    return Mask((spread & lane_bits<T>()) == lane_bits<T>());
}

template <class T>
Vector<T> select(std::uint64_t bits, Vector<T> chosen, Vector<T> other) {
    using Mask = Vector<Unsigned<T>>;
    return Vector<T>(Mask(other) ^ (expand<T>(bits) & (Mask(chosen) ^ Mask(other))));
}

template <class T>
Vector<T> add_where(std::uint64_t bits, Vector<T> sum, Vector<T> addend) {
    using Mask = Vector<Unsigned<T>>;
    const Mask taken = expand<T>(bits) & Mask(addend);
    if constexpr (std::is_floating_point_v<T>) {
        return sum + Vector<T>(taken);
    } else {
        return Vector<T>(Mask(sum) + taken);
    }
}

template <class T>
std::uint64_t at_most(Vector<T> left, Vector<T> right) {
#ifdef __AVX2__
    const auto mask = __m256i(left <= right);
    if constexpr (sizeof(T) == 1) {
        return static_cast<std::uint32_t>(_mm256_movemask_epi8(mask));
    } else if constexpr (sizeof(T) == 2) {
        return static_cast<std::uint32_t>(_mm_movemask_epi8(
            _mm_packs_epi16(_mm256_castsi256_si128(mask), _mm256_extracti128_si256(mask, 1))));
    } else {
        return static_cast<std::uint32_t>(_mm256_movemask_ps(__m256(mask)));
    }
#else
    const auto halves = Vector<std::uint64_t>(Vector<Unsigned<T>>(left <= right) & lane_bits<T>());
    // The product gathers the sum of a word's bytes in its top byte.
    const auto gather = [](std::uint64_t word) { return word * 0x0101010101010101 >> 56; };
    if constexpr (sizeof(T) == 1) return gather(halves[0]) | gather(halves[1]) << 8;
    return gather(halves[0] | halves[1]);
#endif
}

#endif

/// The next offset into the table of thresholds, from a linear congruential generator's top bits.
inline std::size_t next_offset(std::uint64_t& seed) {
    seed = seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return seed >> 52;
}

}  // namespace
}  // namespace qals
