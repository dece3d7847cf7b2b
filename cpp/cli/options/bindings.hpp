#pragma once

#include <charconv>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "base/decimal.hpp"
#include "base/error.hpp"
#include "cli/options/option.hpp"

// Each function binds one kind of value to a field, which may be a std::optional.
namespace qals::bind {

template <class T>
struct Plain {
    using type = T;
};
template <class T>
struct Plain<std::optional<T>> {
    using type = T;
};

/// The number that is the whole of `text`.
template <class Number>
std::optional<Number> parse_number(std::string_view text) {
    if (text.starts_with('+')) text.remove_prefix(1);
    if constexpr (std::is_floating_point_v<Number>) {
        return parse_double(text);
    } else {
        Number number{};
        const char* const end = text.data() + text.size();
        const auto [rest, error] = std::from_chars(text.data(), end, number);
        if (error != std::errc() || rest != end) return std::nullopt;
        return number;
    }
}

/// Also takes 1e6.
std::uint64_t parse_whole(const std::string& text, std::uint64_t least, std::uint64_t most);

template <class Field, class Number = typename Plain<Field>::type>
Binding whole(Field& field, std::uint64_t least,
              std::uint64_t most = std::numeric_limits<Number>::max()) {
    return {[&field, least, most](const std::string& text) {
                field = static_cast<Number>(parse_whole(text, least, most));
            },
            [&field] {
                const std::optional<Number> number = field;
                return number ? std::to_string(*number) : std::string();
            }};
}

/// The finite numbers that a real option takes.
struct Range {
    bool (*contains)(double);
    std::string_view expected;
};
inline constexpr Range positive{[](double x) { return x > 0; }, "a number above 0"};
inline constexpr Range not_negative{[](double x) { return x >= 0; }, "a number of 0 or more"};
inline constexpr Range probability{[](double x) { return x >= 0 && x <= 1; },
                                   "a number from 0 to 1"};

double parse_real(const std::string& text, Range range);

template <class Field>
Binding real(Field& field, Range range) {
    return {[&field, range](const std::string& text) { field = parse_real(text, range); },
            [&field] {
                const std::optional<double> number = field;
                return number ? Value::real(*number).to_string() : std::string();
            }};
}

template <class Field, class Choice = typename Plain<Field>::type>
Binding choice(Field& field, const std::vector<std::pair<std::string_view, Choice>>& words) {
    std::string choices;
    for (const auto& entry : words) choices.append(choices.empty() ? "" : "|").append(entry.first);
    return {[&field, words, choices](const std::string& text) {
                for (const auto& [word, value] : words) {
                    if (word != text) continue;
                    field = value;
                    return;
                }
                throw InputError("one of " + choices);
            },
            [&field, words] {
                for (const auto& [word, value] : words) {
                    if (field == value) return std::string(word);
                }
                return std::string();
            },
            choices};
}

/// A switch, which stores `value`.
template <class Field, class Stored>
Binding constant(Field& field, Stored value) {
    return {[&field, value](const std::string&) { field = value; },
            [&field, value] { return std::string(field == value ? "on" : ""); }};
}

/// Any text but the empty one.
Binding text(std::string& field);
/// An objective, with every digit kept.
Binding objective(std::optional<Value>& field);

}  // namespace qals::bind
