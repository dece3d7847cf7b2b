#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

namespace qals {

struct Utf8Letter {
    std::uint32_t code = 0;
    std::size_t size = 0;  ///< in bytes, and 0 if they are not well-formed
};

/// The letter that `text`, which is not empty, begins with.
inline Utf8Letter first_letter(std::string_view text) {
    const auto lead = static_cast<std::uint8_t>(text[0]);
    const auto size = static_cast<std::size_t>(std::countl_one(lead));
    if (size == 0) return {lead, 1};
    if (size == 1 || size > 4 || size > text.size()) return {};
    std::uint32_t code = lead & (0x7fU >> size);
    for (const char next : text.substr(1, size - 1)) {
        if (std::countl_one(static_cast<std::uint8_t>(next)) != 1) return {};
        code = (code << 6U) | (static_cast<std::uint8_t>(next) & 0x3fU);
    }
    constexpr std::array<std::uint32_t, 3> lowest = {0x80, 0x800, 0x10000};
    const bool surrogate = code >= 0xd800 && code < 0xe000;
    if (code < lowest.at(size - 2) || code > 0x10ffff || surrogate) return {};
    return {code, size};
}

}  // namespace qals
