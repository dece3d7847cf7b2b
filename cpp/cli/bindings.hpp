// Each function binds one kind of value to a field, which may be a std::optional.

#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/decimal.hpp"
#include "base/error.hpp"
#include "cli/options.hpp"

namespace qals::bind {

/// The type that a field holds, whether or not it is optional.
template <class Field>
using Plain = typename decltype(std::optional(std::declval<Field>()))::value_type;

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
inline std::uint64_t parse_whole(const std::string& text, std::uint64_t least, std::uint64_t most) {
    std::optional<std::uint64_t> number = parse_number<std::uint64_t>(text);
    const std::optional<double> real = parse_number<double>(text);
    if (!number && real && *real >= 0 && *real <= 1e18 && std::floor(*real) == *real) {
        number = static_cast<std::uint64_t>(*real);
    }
    if (number && *number >= least && *number <= most) return *number;
    const bool too_large = real && *real >= static_cast<double>(most);
    throw InputError("a whole number from " + std::to_string(least) +
                     (too_large ? " to " + std::to_string(most) : " up"));
}

template <class Field, class Number = Plain<Field>>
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
inline constexpr Range any_number{[](double) { return true; }, "a number"};
inline constexpr Range positive{[](double x) { return x > 0; }, "a number above 0"};
inline constexpr Range not_negative{[](double x) { return x >= 0; }, "a number of 0 or more"};
inline constexpr Range probability{[](double x) { return x >= 0 && x <= 1; },
                                   "a number from 0 to 1"};

template <class Field>
Binding real(Field& field, Range range) {
    return {[&field, range](const std::string& text) {
                const std::optional<double> number = parse_number<double>(text);
                if (!number || !std::isfinite(*number) || !range.contains(*number)) {
                    throw InputError(std::string(range.expected));
                }
                field = number.value();
            },
            [&field] {
                const std::optional<double> number = field;
                return number ? Value::real(*number).to_string() : std::string();
            }};
}

template <class Field, class Choice = Plain<Field>>
Binding choice(Field& field, const std::vector<std::pair<std::string_view, Choice>>& words) {
    std::string choices;
    for (const auto& entry : words) choices.append(choices.empty() ? "" : "|").append(entry.first);
    return {[&field, words, choices](const std::string& text) {
                const auto found = std::ranges::find(words, text, [](auto& e) { return e.first; });
                if (found == words.end()) throw InputError("one of " + choices);
                field = found->second;
            },
            [&field, words] {
                for (const auto& [word, value] : words) {
                    if (field == value) return std::string(word);
                }
                return std::string();
            },
            choices};
}

/// A choice among the names of a table that is in the order of the field's enumeration.
template <class Field, class Choice = Plain<Field>>
Binding row_of(Field& field, const auto& table) {
    std::vector<std::pair<std::string_view, Choice>> words;
    for (const auto& row : table) words.emplace_back(row.name, Choice(words.size()));
    return choice(field, words);
}

/// A switch, which stores `value`.
template <class Field, class Stored>
Binding constant(Field& field, Stored value) {
    return {[&field, value](const std::string&) { field = value; },
            [&field, value] { return std::string(field == value ? "on" : ""); }};
}

/// Any text but the empty one.
inline Binding text(std::string& field) {
    return {[&field](const std::string& value) {
                if (value.empty()) throw InputError("a value");
                field = value;
            },
            [&field] { return field; }};
}

/// A plain decimal, such as -12.50, without rounding.
inline std::optional<Value> parse_exact_decimal(std::string_view text) {
    constexpr std::size_t most_digits = 36;
    const bool negative = text.starts_with('-');
    if (negative || text.starts_with('+')) text.remove_prefix(1);
    if (text.size() > most_digits || text.find_first_not_of("0123456789.") != text.npos) {
        return std::nullopt;
    }
    Int128 units = 0;
    for (const char digit : text) {
        if (digit != '.') units = units * 10 + (digit - '0');
    }
    const std::size_t point = text.find('.');
    const int decimals = point == text.npos ? 0 : static_cast<int>(text.size() - point - 1);
    const Value value = Value::exact(negative ? -units : units, decimals);
    // A real objective is compared as a double, which must be the one that the text spells.
    if (std::abs(value.to_double()) != parse_number<double>(text)) return std::nullopt;
    return value;
}

/// An objective, with every digit kept.
inline Binding objective(std::optional<Value>& field) {
    return {[&field](const std::string& value) {
        double number = 0;
        real(number, any_number).set(value);
        field = parse_exact_decimal(value).value_or(Value::real(number));
    }};
}

}  // namespace qals::bind
