#pragma once

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "base/words.hpp"

// None of these depends on the locale.
namespace qals::io {

using Names = std::initializer_list<std::string_view>;

inline constexpr std::size_t nowhere = std::string_view::npos;

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c; }
constexpr bool is_letter(char c) { return to_lower(c) >= 'a' && to_lower(c) <= 'z'; }

inline bool all_digits(std::string_view text) {
    return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
}

inline bool contains(std::string_view text, std::string_view part) {
    return text.find(part) != nowhere;
}

inline std::string lowered(std::string_view text) {
    std::string result(text);
    std::transform(result.begin(), result.end(), result.begin(), to_lower);
    return result;
}

/// Whether `word`, in any letter case, is one of `names`, which are in lower case.
inline bool is_one_of(std::string_view word, Names names) {
    return std::any_of(names.begin(), names.end(), [&](std::string_view name) {
        return std::ranges::equal(word, name, {}, to_lower);
    });
}

inline bool contains_any(std::string_view text, Names parts) {
    return std::any_of(parts.begin(), parts.end(), [&](auto part) { return contains(text, part); });
}

/// The runs of letters in `text`. Whatever is not ASCII counts as a letter.
inline std::vector<std::string_view> plain_words(std::string_view text) {
    std::vector<std::string_view> words;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const std::size_t start = at;
        while (at < text.size() && (is_letter(text[at]) || (text[at] & 0x80) != 0)) ++at;
        if (at > start) words.push_back(text.substr(start, at - start));
    }
    return words;
}

/// Whether one of `names` is a whole word of `text`.
inline bool mentions(std::string_view text, Names names) {
    return std::ranges::any_of(plain_words(text),
                               [&](auto word) { return is_one_of(word, names); });
}

inline std::string_view trimmed(std::string_view text, std::string_view padding = " \t\r\n") {
    const std::size_t first = text.find_first_not_of(padding);
    if (first == nowhere) return text.substr(text.size());
    return text.substr(first, text.find_last_not_of(padding) - first + 1);
}

/// Takes the first line off `rest`, and returns it without its line feed.
inline std::string_view take_line(std::string_view& rest) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    return line;
}

/// A line without the #, %, ! or // that opens a comment, or the c that does in DIMACS's formats.
inline std::string_view without_comment_mark(std::string_view line) {
    if (line.size() > 1 && to_lower(line[0]) == 'c' && line[1] <= ' ') line.remove_prefix(1);
    return line.substr(std::min(line.find_first_not_of("#%!/ \t"), line.size()));
}

/// A user's text for a message: in quotes, short, and with no control codes.
inline std::string shown(std::string_view text) {
    std::size_t length = std::min<std::size_t>(text.size(), 40);
    while (length < text.size() && (text[length] & 0xC0) == 0x80) ++length;  // ends a UTF-8 letter
    std::string result(text.substr(0, length));
    std::replace_if(result.begin(), result.end(), [](unsigned char c) { return c < ' '; }, '?');
    return "'" + result + (length < text.size() ? "...'" : "'");
}

}  // namespace qals::io
