#pragma once

#include <cstdint>
#include <string>

namespace qals {

/// "1 city", "2 cities". Without `many`, the plural adds an s.
inline std::string counted(std::uint64_t count, const std::string& one,
                           const std::string& many = "") {
    if (count == 1) return "1 " + one;
    return std::to_string(count) + " " + (many.empty() ? one + "s" : many);
}

}  // namespace qals
