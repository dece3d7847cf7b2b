#pragma once

#include "io/constrained/scanner.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {

inline constexpr Dialect opb_dialect('*', "+-*:;<>=[]~!^|&");

/// The count after `key` in the first line, as in "* #variable= 5 #constraint= 4", or 0.
inline std::size_t opb_header_count(std::string_view body, std::string_view key) {
    const std::string_view line = body.substr(0, body.find('\n'));
    const std::size_t at = line.find(key);
    if (!line.starts_with('*') || at == nowhere) return 0;
    Scanner value(line.substr(at + key.size()), opb_dialect);
    return static_cast<std::size_t>(short_integer(value.take_number()).value_or(0));
}

/// What follows `key` and a colon in the leading comments, or nothing.
inline std::string_view opb_comment_value(std::string_view body, std::string_view key) {
    while (body.starts_with('*')) {
        const std::string_view line = body.substr(0, body.find('\n'));
        body.remove_prefix(std::min(line.size() + 1, body.size()));
        if (trimmed(line.substr(0, line.find(':')), "* ") == key && contains(line, ":"))
            return trimmed(line.substr(line.find(':') + 1));
    }
    return {};
}

}  // namespace qals::io
