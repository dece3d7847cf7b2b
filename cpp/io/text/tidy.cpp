#include "io/text/tidy.hpp"

#include <cstring>

#include "base/utf8.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

/// Printable ASCII, tabs, and line ends of LF or CRLF. `c` and `next` are bytes or vectors of them.
auto is_plain(auto c, auto next) {
    return (c >= ' ') | (c == '\n') | (c == '\t') | ((c == '\r') & (next == '\n'));
}

bool is_plain_ascii(std::string_view bytes) {
    using Block = signed char __attribute__((vector_size(16)));
    Block plain = ~Block{};
    for (; bytes.size() > sizeof(Block); bytes.remove_prefix(sizeof(Block))) {
        Block here;
        Block next;
        std::memcpy(&here, bytes.data(), sizeof(Block));
        std::memcpy(&next, bytes.data() + 1, sizeof(Block));
        plain &= is_plain(here, next);
    }
    for (std::size_t k = 0; k < sizeof(Block); ++k) {
        const char here = k < bytes.size() ? bytes[k] : ' ';
        const char next = k + 1 < bytes.size() ? bytes[k + 1] : '\n';
        if (plain[k] == 0 || is_plain(static_cast<signed char>(here), next) == 0) return false;
    }
    return true;
}

/// Combining accents, the parts of Hangul syllables, and the voicing marks of kana.
bool is_combining(std::uint32_t code) {
    return (code >= 0x300 && code < 0x370) || (code >= 0x1100 && code < 0x1200) || code == 0x3099 ||
           code == 0x309A;
}

/// No-break spaces either all stand between thousands, and go, or all are plain spaces.
void settle_no_break_spaces(std::string& text, char space) {
    bool grouping = true;
    for (std::size_t at = text.find(space); at != nowhere; at = text.find(space, at + 1)) {
        const std::string after = text.substr(at + 1, 4) + "    ";
        grouping = grouping && at > 0 && is_digit(text[at - 1]) && all_digits(after.substr(0, 3)) &&
                   !is_digit(after[3]);
    }
    if (grouping) std::erase(text, space);
    std::ranges::replace(text, space, ' ');
}

}  // namespace

bool is_composed_utf8(std::string_view bytes) {
    if (is_plain_ascii(bytes)) return true;
    while (!bytes.empty()) {
        const auto [code, size] = first_letter(bytes);
        if (code == 0 || is_combining(code)) return false;
        bytes.remove_prefix(size);
    }
    return true;
}

std::optional<std::string> tidied(std::string_view text) {
    if (is_plain_ascii(text)) return std::nullopt;
    constexpr char no_break = '\xFF';  // which UTF-8 never uses
    std::string tidy;
    tidy.reserve(text.size());
    while (!text.empty()) {
        const auto letter = text.substr(0, std::max<std::size_t>(first_letter(text).size, 1));
        text.remove_prefix(letter.size());
        if (letter == "\r" || letter == "\f") {
            if (!text.starts_with('\n')) tidy += '\n';
        } else if (letter == "\u2212") {
            tidy += '-';
        } else if (letter == "\u00A0" || letter == "\u202F" || letter == "\u2009") {
            tidy += no_break;
        } else if (letter != "\uFEFF" && letter != "\u200B" && letter != "\x1A") {
            tidy += letter;
        }
    }
    settle_no_break_spaces(tidy, no_break);
    return tidy;
}

}  // namespace qals::io
