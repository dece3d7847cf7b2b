#include "cli/options/bindings.hpp"

#include <cmath>

namespace qals::bind {
namespace {

/// A plain decimal, such as -12.50, without rounding.
std::optional<Value> parse_exact_decimal(std::string_view text) {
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

}  // namespace

std::uint64_t parse_whole(const std::string& text, std::uint64_t least, std::uint64_t most) {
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

double parse_real(const std::string& text, Range range) {
    const std::optional<double> number = parse_number<double>(text);
    if (number && std::isfinite(*number) && range.contains(*number)) return *number;
    throw InputError(std::string(range.expected));
}

Binding text(std::string& field) {
    return {[&field](const std::string& value) {
                if (value.empty()) throw InputError("a value");
                field = value;
            },
            [&field] { return field; }};
}

Binding objective(std::optional<Value>& field) {
    return {[&field](const std::string& value) {
        const double number = parse_real(value, {[](double) { return true; }, "a number"});
        field = parse_exact_decimal(value).value_or(Value::real(number));
    }};
}

}  // namespace qals::bind
