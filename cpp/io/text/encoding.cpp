#include "io/text/encoding.hpp"

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <utility>

#include "base/error.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

using namespace std::string_view_literals;

void refuse_known_binary(const std::string& name, std::string_view bytes) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 5> signatures{{
        {"\xD0\xCF\x11\xE0", "an old Excel workbook. Save it as .xlsx or as CSV."},
        {"\x28\xB5\x2F\xFD", "packed with zstd. Use: zstd -dc FILE | qals -"},
        {"\x93NUMPY", "a NumPy array. Save it with numpy.savetxt, or leave out --format."},
        {"\x80\x04\x95", "a Python pickle. Load it in Python and pass it to qals.solve."},
        {"version https://git-lfs", "a Git LFS pointer, not the data. Run git lfs pull."},
    }};
    for (const auto& [signature, advice] : signatures) {
        if (bytes.starts_with(signature))
            throw InputError(name + ": this is " + std::string(advice));
    }
}

void append_utf8(std::string& text, std::uint32_t point) {
    if (point > 0x10FFFF || (point >= 0xD800 && point < 0xE000)) point = 0xFFFD;
    if (point < 0x80) {
        text += static_cast<char>(point);
        return;
    }
    int tail = 1;
    if (point >= 0x800) tail = point < 0x10000 ? 2 : 3;
    text += static_cast<char>((0xFF80U >> tail) | (point >> (6 * tail)));
    while (tail-- > 0) text += static_cast<char>(0x80 | ((point >> (6 * tail)) & 0x3F));
}

struct WideEncoding {
    std::size_t width;
    bool big_endian;
};

/// By the byte-order mark, or by the zero bytes of two ASCII letters.
std::optional<WideEncoding> wide_encoding(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE\0\0"sv)) return WideEncoding{4, false};
    if (bytes.starts_with("\0\0\xFE\xFF"sv)) return WideEncoding{4, true};
    if (bytes.starts_with("\xFF\xFE")) return WideEncoding{2, false};
    if (bytes.starts_with("\xFE\xFF")) return WideEncoding{2, true};
    if (bytes.size() < 4) return std::nullopt;
    const bool big_endian = bytes[0] == 0;
    for (std::size_t at = 0; at < 4; ++at) {
        if ((bytes[at] == 0) != (big_endian == (at % 2 == 0))) return std::nullopt;
    }
    return WideEncoding{2, big_endian};
}

std::string from_wide(std::string_view bytes, WideEncoding encoding) {
    const auto unit = [&](std::size_t at) {
        std::uint32_t value = 0;
        for (std::size_t k = 0; k < encoding.width && at + encoding.width <= bytes.size(); ++k) {
            const std::size_t byte = encoding.big_endian ? k : encoding.width - 1 - k;
            value = value << 8 | static_cast<std::uint8_t>(bytes[at + byte]);
        }
        return value;
    };
    std::string text;
    for (std::size_t at = 0; at + encoding.width <= bytes.size(); at += encoding.width) {
        std::uint32_t point = unit(at);
        if (point >> 10 == 0x36 && unit(at + encoding.width) >> 10 == 0x37) {  // a surrogate pair
            at += encoding.width;
            point = 0x10000 + ((point & 0x3FF) << 10) + (unit(at) & 0x3FF);
        }
        append_utf8(text, point);
    }
    return text;
}

/// The length of the well-formed UTF-8 letter that starts `text`, or 0.
std::size_t utf8_length(std::string_view text) {
    const auto lead = static_cast<std::uint8_t>(text[0]);
    const auto length = static_cast<std::size_t>(std::countl_one(lead));
    if (length == 0) return 1;
    if (length > 4 || length > text.size()) return 0;
    std::uint32_t point = lead & (0x7FU >> length);
    for (const char byte : text.substr(1, length - 1)) point = point << 6 | (byte & 0x3F);
    std::string again;
    append_utf8(again, point);
    return again == text.substr(0, length) ? length : 0;
}

std::uint32_t from_windows_1252(std::uint8_t byte) {
    constexpr std::u16string_view upper =
        u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
    return byte < 0xA0 ? upper[byte - 0x80] : byte;
}

std::string to_clean_utf8(std::string_view bytes, bool& guessed_code_page) {
    std::string text;
    text.reserve(bytes.size());
    while (!bytes.empty()) {
        const std::size_t length = utf8_length(bytes);
        const std::string_view letter = bytes.substr(0, std::max<std::size_t>(length, 1));
        bytes.remove_prefix(letter.size());
        if (length == 0) {
            guessed_code_page = true;
            append_utf8(text, from_windows_1252(static_cast<std::uint8_t>(letter[0])));
        } else if (letter == "\r" || letter == "\f") {
            if (!bytes.starts_with('\n')) text += '\n';
        } else if (letter == "\u2212") {
            text += '-';
        } else if (letter == "\u202F" || letter == "\u2009") {
            text += "\u00A0";
        } else if (letter != "\uFEFF" && letter != "\u200B" && letter != "\x1A") {
            text += letter;
        }
    }
    return text;
}

/// No-break spaces either all stand between thousands, and go, or all are plain spaces.
void settle_no_break_spaces(std::string& text) {
    constexpr std::string_view space = "\u00A0";
    bool grouping = true;
    for (std::size_t at = text.find(space); at != nowhere; at = text.find(space, at + 1)) {
        const std::string after = text.substr(at + space.size(), 4) + "    ";
        grouping = grouping && at > 0 && is_digit(text[at - 1]) && all_digits(after.substr(0, 3)) &&
                   !is_digit(after[3]);
    }
    std::size_t kept = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (!std::string_view(text).substr(at).starts_with(space)) {
            text[kept++] = text[at];
            continue;
        }
        ++at;
        if (!grouping) text[kept++] = ' ';
    }
    text.resize(kept);
}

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
        const char next = k + 1 < bytes.size() ? bytes[k + 1] : '\n';
        if (plain[k] == 0) return false;
        if (k < bytes.size() && is_plain(static_cast<signed char>(bytes[k]), next) == 0)
            return false;
    }
    return true;
}

void refuse_zero_bytes(const std::string& name, std::string_view text) {
    const std::size_t at = text.find('\0');
    if (at == nowhere) return;
    const auto line = 1 + std::count(text.begin(), text.begin() + at, '\n');
    throw InputError(name + ":" + std::to_string(line) +
                     ": a NUL byte: this is not text, nor a binary format that qals reads. If it "
                     "is an archive, unpack it.");
}

}  // namespace

Decoded decode_text(const std::string& name, std::string_view bytes) {
    refuse_known_binary(name, bytes);
    Decoded decoded;
    if (is_plain_ascii(bytes)) return decoded;

    std::string narrowed;
    if (const auto wide = wide_encoding(bytes)) {
        if (bytes.size() % wide->width != 0) {
            throw InputError(name + ": the file ends inside a UTF-16 letter. Save it again.");
        }
        narrowed = from_wide(bytes, *wide);
        bytes = narrowed;
    }
    refuse_zero_bytes(name, bytes);
    decoded.rewritten = to_clean_utf8(bytes, decoded.guessed_code_page);
    settle_no_break_spaces(*decoded.rewritten);
    return decoded;
}

}  // namespace qals::io
