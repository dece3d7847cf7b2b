#include "io/text/number.hpp"

#include <array>
#include <charconv>
#include <cmath>

#include "io/text/strings.hpp"

namespace qals::io {
namespace {

std::string_view take_digits(std::string_view& text) {
    const auto* const end = std::find_if_not(text.begin(), text.end(), is_digit);
    const std::string_view digits = text.substr(0, static_cast<std::size_t>(end - text.begin()));
    text.remove_prefix(digits.size());
    return digits;
}

bool take_any(std::string_view& text, std::string_view letters) {
    if (text.empty() || letters.find(text[0]) == nowhere) return false;
    text.remove_prefix(1);
    return true;
}

std::string take_sign(std::string_view& text) {
    if (take_any(text, "-")) return "-";
    take_any(text, "+");
    return "";
}

}  // namespace

std::optional<std::string> plain_spelling(std::string_view word, DecimalMark mark) {
    const bool point = mark == DecimalMark::point;
    std::string plain = take_sign(word);
    const std::string_view leading = take_digits(word);
    plain += leading;
    const bool may_group = !leading.empty() && leading.size() <= 3 && leading[0] != '0';
    while (may_group && take_any(word, point ? ",' " : ".' ")) {
        const std::string_view group = take_digits(word);
        if (group.size() != 3) return std::nullopt;
        plain += group;
    }
    const std::string_view fraction = take_any(word, point ? "." : ",") ? take_digits(word) : "";
    if (leading.empty() && fraction.empty()) return std::nullopt;
    if (!fraction.empty()) plain.append(".").append(fraction);
    if (take_any(word, "eEdD")) {
        plain.append("e").append(take_sign(word));
        if (!all_digits(word)) return std::nullopt;
        plain += take_digits(word);
    }
    if (!word.empty()) return std::nullopt;
    return plain;
}

bool is_number(std::string_view word) {
    return short_integer(word) || plain_spelling(word, DecimalMark::point) ||
           plain_spelling(word, DecimalMark::comma);
}

bool is_failed_number(std::string_view word) {
    take_any(word, "+-");
    return is_one_of(word, {"nan", "inf", "infinity", "∞", "n/a", "null", "#n/a", "#div/0!",
                            "#value!", "#ref!", "#num!", "#name?", "#null!"});
}

bool is_no_road(std::string_view word) {
    return is_one_of(word,
                     {"", "inf", "+inf", "infinity", "∞", "np.inf", "math.inf", "-", "–", "—"});
}

bool is_rounded_integer(std::string_view spelling, double value) {
    if (std::abs(value) < 0x1p53) return false;
    take_sign(spelling);
    const std::string_view digits = take_digits(spelling);
    if (spelling.find_first_not_of(".0") != nowhere) return false;
    return digits.substr(digits.find_first_not_of('0')) != fixed_text(std::abs(value), 0);
}

std::string rounded_integer_message(std::string_view spelling) {
    return "the integer " + shown(spelling) +
           " is beyond 2^53 and would be rounded. Scale the weights down, or write it with an "
           "exponent to accept the rounding.";
}

std::string number_text(double value) {
    std::array<char, 32> text{};
    char* const end = text.data() + text.size();
    // 100000 stays 100000, which a reader of integers needs, though 1e+05 is shorter.
    if (std::abs(value) < 0x1p62 && value == std::trunc(value)) {
        return {text.data(), std::to_chars(text.data(), end, static_cast<std::int64_t>(value)).ptr};
    }
    return {text.data(), std::to_chars(text.data(), end, value).ptr};
}

}  // namespace qals::io
