#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <string>

namespace qals {

/// "1 city", "2 cities". Without `many`, the plural adds an s.
inline std::string counted(std::uint64_t count, const std::string& one,
                           const std::string& many = "") {
    if (count == 1) return "1 " + one;
    return std::to_string(count) + " " + (many.empty() ? one + "s" : many);
}

/// `number` with exactly so many decimals.
inline std::string fixed_text(double number, int decimals) {
    std::array<char, 400> text{};
    const auto end = std::to_chars(text.data(), text.data() + text.size(), number,
                                   std::chars_format::fixed, decimals);
    return {text.data(), end.ptr};
}

}  // namespace qals
