#include "base/decimal.hpp"

#include <cerrno>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <new>
#include <string>

#if __has_include(<xlocale.h>)
#include <xlocale.h>
#endif

namespace qals {

std::optional<double> parse_double_with_libc(std::string_view text) {
    // strtod also takes leading spaces, a plus sign and hexadecimal.
    const std::string_view magnitude = text.substr(text.starts_with('-') ? 1 : 0);
    if (magnitude.find_first_of("0123456789.iInN") != 0 || magnitude.starts_with("0x") ||
        magnitude.starts_with("0X")) {
        return std::nullopt;
    }
    static auto* const c_locale = ::newlocale(LC_ALL_MASK, "C", nullptr);
    if (c_locale == nullptr) throw std::bad_alloc();

    const std::string terminated(text);
    char* stop = nullptr;
    errno = 0;
    const double value = ::strtod_l(terminated.c_str(), &stop, c_locale);
    // A subnormal number sets ERANGE too, but it is a double.
    const bool beyond_range = errno == ERANGE && (value == 0 || std::isinf(value));
    if (beyond_range || stop != terminated.c_str() + terminated.size()) return std::nullopt;
    return value;
}

}  // namespace qals
