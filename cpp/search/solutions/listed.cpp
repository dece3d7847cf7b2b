#include "search/solutions/listed.hpp"

#include <bit>
#include <cstring>
#include <limits>

#include "base/exact_sum.hpp"
#include "base/numbers.hpp"

namespace qals {
namespace {

constexpr std::size_t packed_header = 5;
constexpr unsigned of_values = 128;
constexpr unsigned double_width = 64;

/// A header, and room for the values.
std::string blank_pack(std::size_t size, unsigned width) {
    std::string packed(packed_header + (size * width + 7) / 8, 0);
    const std::uint64_t header = width | std::uint64_t{size} << 8;
    for (std::size_t k = 0; k < packed_header; ++k) packed[k] = static_cast<char>(header >> 8 * k);
    return packed;
}

std::string pack_bits(const Bits& bits) {
    static_assert(std::endian::native == std::endian::little);
    std::string packed = blank_pack(bits.size(), 1);
    char* next = packed.data() + packed_header;
    const auto write = [&next](const std::uint8_t* first, std::size_t count) {
        std::uint64_t bytes = 0;
        std::memcpy(&bytes, first, count);
        // The product gathers the lowest bit of each byte in its highest byte.
        *next++ = static_cast<char>(bytes * 0x0102040810204080 >> 56);
    };
    const std::size_t rest = bits.size() % 8;
    for (std::size_t at = 0; at + 8 <= bits.size(); at += 8) write(bits.data() + at, 8);
    if (rest > 0) write(bits.data() + bits.size() - rest, rest);
    return packed;
}

template <class Items>
std::string pack_items(const Items& items, unsigned width) {
    std::string packed = blank_pack(items.size(), width);
    char* next = packed.data() + packed_header;
    UInt128 pending = 0;
    unsigned count = 0;
    for (const UInt128 item : items) {
        pending |= item << count;
        for (count += width; count >= 8; count -= 8, pending >>= 8)
            *next++ = static_cast<char>(pending);
    }
    if (count > 0) *next = static_cast<char>(pending);
    return packed;
}

std::string pack_values(const Values& values) {
    const bool are_whole = std::ranges::all_of(values, [](double value) {
        return is_whole(value) && std::abs(value) < largest_exact_whole;
    });
    std::vector<std::uint64_t> codes;
    for (const double value : values) {
        const auto size = are_whole ? 2 * static_cast<std::uint64_t>(std::abs(value)) : 0;
        codes.push_back(are_whole ? size - (value < 0 ? 1 : 0)
                                  : std::bit_cast<std::uint64_t>(value + 0.0));
    }
    std::string packed =
        pack_items(codes, are_whole ? std::bit_width(std::ranges::max(codes) | 1) : double_width);
    packed[0] = static_cast<char>(packed[0] | of_values);
    return packed;
}

template <class Items>
Items unpack_items(std::string_view bytes, std::size_t size, unsigned width) {
    Items items(size);
    const char* next = bytes.data();
    UInt128 pending = 0;
    unsigned count = 0;
    for (auto& item : items) {
        for (; count < width; count += 8) {
            pending |= UInt128{static_cast<std::uint8_t>(*next++)} << count;
        }
        item = static_cast<typename Items::value_type>(pending & ((UInt128{1} << width) - 1));
        pending >>= width;
        count -= width;
    }
    return items;
}

}  // namespace

std::string pack(const Solution& solution) {
    if (!solution.values.empty()) return pack_values(solution.values);
    if (solution.order.empty()) return pack_bits(solution.bits);
    return pack_items(solution.order, std::bit_width(solution.order.size() | 2U));
}

Solution unpack(std::string_view packed) {
    if (packed.size() < packed_header) return {};
    const unsigned width = static_cast<std::uint8_t>(packed[0]) % of_values;
    const bool has_values = (packed[0] & of_values) != 0;
    const std::size_t size = unpack_items<Indices>(packed.substr(1), 1, 32)[0];
    packed.remove_prefix(packed_header);
    if (width == 0 || width > double_width || packed.size() != (size * width + 7) / 8) return {};
    if (has_values) {
        Values values;
        for (const auto code : unpack_items<std::vector<std::uint64_t>>(packed, size, width)) {
            const auto half = static_cast<std::int64_t>((code + 1) / 2);
            values.push_back(width == double_width
                                 ? std::bit_cast<double>(code)
                                 : static_cast<double>(code % 2 == 0 ? half : -half));
        }
        return {.values = values};
    }
    if (width == 1) return {unpack_items<Bits>(packed, size, 1), {}};
    return {{}, unpack_items<Permutation>(packed, size, width)};
}

double Listed::stored_objective() const {
    const bool whole = objective.is_exact() && objective.decimals() == 0 &&
                       std::abs(objective.to_double()) < largest_exact_whole;
    return whole ? objective.to_double() : std::numeric_limits<double>::quiet_NaN();
}

}  // namespace qals
