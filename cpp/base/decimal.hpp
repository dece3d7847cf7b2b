#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace qals {

/// `parse_double` for a standard library whose `from_chars` reads only integers, such as Apple's.
std::optional<double> parse_double_with_libc(std::string_view text);

/// The double nearest to the whole of `text`, in any locale. The syntax is that of `from_chars`, so
/// inf and nan count, and a leading plus does not. Nothing if the number is beyond a double's
/// range.
inline std::optional<double> parse_double(std::string_view text) {
#ifdef __cpp_lib_to_chars
    double value = 0;
    const char* const end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, value);
    return error == std::errc() && stop == end ? std::optional(value) : std::nullopt;
#else
    return parse_double_with_libc(text);
#endif
}

}  // namespace qals
