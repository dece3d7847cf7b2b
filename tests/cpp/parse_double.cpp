// Both ways to read a double, against the compiler's own reading of the same literals.
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

#include "base/decimal.hpp"
#include "base/random.hpp"

namespace {

bool same_bits(std::optional<double> found, std::optional<double> expected) {
    if (!found || !expected) return !found && !expected;
    return std::bit_cast<std::uint64_t>(*found) == std::bit_cast<std::uint64_t>(*expected);
}

bool reads_as(std::string_view text, std::optional<double> expected) {
    const bool good = same_bits(qals::parse_double(text), expected) &&
                      same_bits(qals::parse_double_with_libc(text), expected);
    if (!good) std::printf("misread: \"%s\"\n", std::string(text).c_str());
    return good;
}

}  // namespace

int main() {
    bool good = true;
    good &= reads_as("0.1", 0.1);
    good &= reads_as("-0", -0.0);
    good &= reads_as(".5", 0.5);
    good &= reads_as("5.", 5.0);
    good &= reads_as("1E+23", 1e23);
    good &= reads_as("0e-999", 0.0);
    good &= reads_as("9007199254740993", 0x1p53);
    good &= reads_as("9007199254740993.0000000000000000000001", 0x1p53 + 2);
    good &= reads_as("5e-324", std::numeric_limits<double>::denorm_min());
    good &= reads_as("1.7976931348623157e308", std::numeric_limits<double>::max());
    good &= reads_as("-Infinity", -std::numeric_limits<double>::infinity());
    good &= reads_as(std::string_view("1.25", 3), 1.2);
    good &= reads_as(std::string_view("1\0", 2), std::nullopt);
    for (const char* text : {"", "-", ".", "+1", " 1", "1 ", "--1", "-+1", "1,5", "1e", "0x10",
                             "-0X1p3", "1e309", "-1e309", "1e-400", "in"}) {
        good &= reads_as(text, std::nullopt);
    }

    qals::Rng rng(1);
    for (int k = 0; k < 10000; ++k) {
        const auto number = std::bit_cast<double>(rng());
        if (std::isnan(number)) continue;
        std::array<char, 32> text{};
        good &=
            reads_as({text.data(), std::to_chars(text.data(), &text.back(), number).ptr}, number);
    }
    return good ? 0 : 1;
}
