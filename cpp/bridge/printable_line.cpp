#include "bridge/printable_line.hpp"

#include <algorithm>

#include "base/utf8.hpp"

namespace qals {
namespace {

/// The length of the printable UTF-8 character that `text` begins with, or 0.
std::size_t printable_prefix(std::string_view text) {
    const auto [code, size] = first_letter(text);
    return code > ' ' && (code < 0x7f || code >= 0xa0) ? size : 0;
}

}  // namespace

std::string printable_line(std::string_view text) {
    constexpr std::size_t longest = 600;
    std::string line;
    while (!text.empty() && line.size() < longest) {
        const std::size_t size = printable_prefix(text);
        line += text.substr(0, size);
        if (size == 0 && !line.empty() && line.back() != ' ') line += ' ';
        text.remove_prefix(std::max<std::size_t>(size, 1));
    }
    if (line.ends_with(' ')) line.pop_back();
    return text.empty() ? line : line + "...";
}

}  // namespace qals
