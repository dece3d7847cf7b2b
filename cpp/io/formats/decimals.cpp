#include "io/formats/number_cells.hpp"

#include <iterator>

#include "io/limits.hpp"

namespace qals::io {
namespace {

/// `digits` times 10^`exponent`. The digits start and end with no 0, so zero has none.
struct Decimal {
    std::string digits;
    std::int64_t exponent = 0;
};

Decimal parse_decimal(const Text& text, const NumberCell& cell) {
    const std::string plain = text.spelling(cell.word, cell.line);
    const std::size_t e = std::min(plain.find('e'), plain.size());
    const std::size_t point = plain.find('.');
    Decimal decimal;
    std::copy_if(plain.begin(), plain.begin() + static_cast<std::ptrdiff_t>(e),
                 std::back_inserter(decimal.digits), is_digit);
    if (e < plain.size()) {
        decimal.exponent =
            short_integer(plain.substr(e + 1)).value_or(plain[e + 1] == '-' ? -1000 : 1000);
    }
    if (point != nowhere) decimal.exponent -= static_cast<std::int64_t>(e - point - 1);
    for (; decimal.digits.ends_with('0'); ++decimal.exponent) decimal.digits.pop_back();
    decimal.digits.erase(0, decimal.digits.find_first_not_of('0'));
    if (decimal.digits.empty()) return {};
    if (plain[0] == '-') {
        text.fail(cell.line,
                  shown(cell.word) +
                      " is negative. Partition its magnitude, and then move it to the other set.");
    }
    return decimal;
}

/// The nearest count of units, which is above the limit if it has too many digits.
Int128 in_units(const Decimal& decimal, int decimals) {
    const auto size = static_cast<std::int64_t>(decimal.digits.size());
    const std::int64_t length = size + decimal.exponent + decimals;
    if (size == 0 || length < 0) return 0;
    if (length > 19) return Int128{max_partition_total} + 1;
    const auto digit = [&](std::int64_t at) {
        return at < size ? decimal.digits[static_cast<std::size_t>(at)] - '0' : 0;
    };
    Int128 units = 0;
    for (std::int64_t at = 0; at < length; ++at) units = units * 10 + digit(at);
    return units + (digit(length) >= 5 ? 1 : 0);
}

std::optional<Partition> partition_with(const std::vector<Decimal>& numbers, int decimals) {
    Partition partition{{}, decimals};
    Int128 total = 0;
    for (const Decimal& number : numbers) {
        const Int128 units = in_units(number, decimals);
        total += units;
        if (total > max_partition_total) return std::nullopt;
        partition.numbers.push_back(static_cast<std::int64_t>(units));
    }
    return partition;
}

}  // namespace

ParsedProblem exact_partition(const Text& text, const std::vector<NumberCell>& cells) {
    std::vector<Decimal> numbers;
    numbers.reserve(cells.size());
    std::int64_t needed = 0;
    for (const NumberCell& cell : cells) {
        numbers.push_back(parse_decimal(text, cell));
        needed = std::max(needed, -numbers.back().exponent);
    }
    for (auto decimals = static_cast<int>(std::min<std::int64_t>(needed, max_partition_decimals));
         decimals >= 0; --decimals) {
        auto partition = partition_with(numbers, decimals);
        if (!partition) continue;
        if (decimals < needed && partition->total() < 1'000'000'000) {
            text.fail(0, "the numbers are too small for the limit of 18 decimals. Scale them up.");
        }
        partition->is_rounded = decimals < needed;
        ParsedProblem reading{"list of numbers", std::move(*partition)};
        if (decimals < needed) {
            reading.warnings.push_back(
                "the numbers were rounded to " +
                counted(static_cast<std::size_t>(decimals), "decimal") +
                ", the most that their sum can hold, so no answer is proven.");
        }
        return reading;
    }
    text.fail(0,
              "the numbers add up to 2^62 or more, which is over the limit for exact sums. Scale "
              "them down.");
}

}  // namespace qals::io
