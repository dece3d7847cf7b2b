#include "io/text/text.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "base/decimal.hpp"
#include "base/error.hpp"
#include "io/text/encoding.hpp"
#include "io/text/lines.hpp"
#include "io/text/literals.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

/// The delimiter that one line suggests, or 0 for a line of one word.
char suggested_delimiter(std::string_view line, bool commas_may_separate) {
    std::string bare;  // quoted cells become a digit
    bool in_quotes = false;
    for (const char c : trimmed(line.substr(0, 4096), " \r")) {
        if (c == '#' && !in_quotes && bare.ends_with(' ')) break;
        if (c == '"') in_quotes = !in_quotes;
        if (!in_quotes) bare += c == '"' ? '0' : c;
    }
    bool comma = false;
    bool loose_comma = false;  // one that cannot be inside a number
    bool spaced_numbers = false;
    for (std::size_t at = 0; at < bare.size(); ++at) {
        const bool after_digit = at > 0 && is_digit(bare[at - 1]);
        if (bare[at] == ',' && commas_may_separate) {
            comma = true;
            loose_comma = loose_comma || !after_digit || !is_digit(bare[at + 1]);
        } else if (bare[at] == ' ' && after_digit) {
            const std::size_t next = bare.find_first_not_of(" +-", at);
            spaced_numbers = spaced_numbers || (next != nowhere && is_digit(bare[next]));
        }
    }
    if (contains(bare, ";")) return ';';
    if (contains(bare, "\t") && !contains(bare, ",\t")) return spaced_numbers ? ' ' : '\t';
    if (loose_comma || (comma && !spaced_numbers)) return ',';
    return contains(bare, " ") ? ' ' : '\0';
}

/// A vote of the first lines, in which data outweighs titles and comments.
char infer_delimiter(const Text& text, bool commas_may_separate) {
    constexpr std::string_view candidates = ";,\t ";
    std::array<std::size_t, candidates.size()> votes{};
    Lines lines(text);
    for (int seen = 0; seen < 200 && lines.next(); ++seen) {
        const std::string_view line = lines.content().substr(0, 4096);
        if (std::none_of(line.begin(), line.end(), is_digit) && seen == 0) continue;
        const bool wordy = std::any_of(line.begin(), line.end(),
                                       [](char c) { return is_letter(c) && to_lower(c) != 'e'; });
        const std::size_t choice = candidates.find(suggested_delimiter(line, commas_may_separate));
        if (choice != nowhere) votes[choice] += wordy ? 1 : 10;
    }
    const auto* const winner = std::max_element(votes.begin(), votes.end());
    return *winner == 0 ? ' ' : candidates[static_cast<std::size_t>(winner - votes.begin())];
}

/// What stands above `place`, or at most its first 64 KiB.
std::string_view text_above(std::string_view body, const char* place) {
    return std::string_view(body.data(), place).substr(0, 1 << 16);
}

/// The start of the first line that begins with a number, or is an entry such as "a b 1".
const char* data_start(const Text& text) {
    for (Lines lines(text); lines.next();) {
        if (lines.size() == 0 || is_one_of(lines[0], {"c", "p"})) continue;
        if (is_numeric(lines[0]) || is_numeric(lines[1]) ||
            (lines.size() == 3 && is_numeric(lines[2])))
            return lines.content().data();
    }
    return text.body().data() + text.body().size();
}

}  // namespace

Text::Text(std::string name, std::string_view bytes, std::optional<DecimalMark> mark)
    : name_(std::move(name)), body_(bytes), given_mark_(mark) {
    Decoded decoded = decode_text(name_, bytes);
    guessed_code_page_ = decoded.guessed_code_page;
    if (decoded.rewritten) {
        rewritten_ = std::move(*decoded.rewritten);
        body_ = rewritten_;
    }
    if (trimmed(body_).empty()) fail(0, "the file is empty. Check the step that wrote it.");

    Lines lines(*this);
    const std::size_t start = lines.next() ? literal_start(lines.content()) : nowhere;
    json_object_ = start != nowhere && lines.content()[start] == '{';
    if (start != nowhere) {
        heading_ = text_above(body_, lines.content().data());
        const std::string_view literal =
            body_.substr(static_cast<std::size_t>(lines.content().data() - body_.data()));
        if (const std::size_t at = too_deep_at(literal); at != nowhere) {
            fail(lines.number() +
                     static_cast<std::size_t>(std::ranges::count(literal.substr(0, at), '\n')),
                 too_deep_message());
        }
        const std::size_t last = literal.rfind(json_object_ ? '}' : ']');
        literal_ =
            literal.substr(start, last != nowhere && last > start ? last + 1 - start : nowhere);
    }
    if (json_object_) return;
    bracketed_ = start != nowhere;
    if (bracketed_) {
        rows_ =
            list_as_rows(body_, static_cast<std::size_t>(&lines.content()[start] - body_.data()));
        body_ = rows_;
    }
    delimiter_ = infer_delimiter(*this, mark != DecimalMark::comma);
    if (!bracketed_) heading_ = text_above(body_, data_start(*this));
    if (!mark) infer_decimal_mark();
}

void Text::infer_decimal_mark() {
    if (!contains(body_, delimiter_ == ',' ? "\"" : ",")) return;
    Lines lines(*this);
    constexpr std::size_t sampled_bytes = 1 << 20;
    while (body_.size() - lines.bytes_left() < sampled_bytes && lines.next()) {
        for (const std::string_view word : lines.words()) {
            if (short_integer(word)) continue;
            const bool by_point = plain_spelling(word, DecimalMark::point).has_value();
            const bool by_comma = plain_spelling(word, DecimalMark::comma).has_value();
            has_decimal_points_ = has_decimal_points_ || (by_point && !by_comma);
            has_decimal_commas_ = has_decimal_commas_ || (by_comma && !by_point);
            // Spreadsheets write semicolons where the comma is the decimal mark.
            if (delimiter_ == ';' && by_comma && contains(word, ",")) has_decimal_commas_ = true;
        }
    }
}

bool Text::has_extension(std::string_view extension) const {
    const std::string name = lowered(name_);
    return name.ends_with(extension) || name.ends_with(std::string(extension) + ".gz");
}

std::vector<std::string_view> Text::directives(std::string_view key) const {
    const std::string start = " qals " + std::string(key) + " ";
    std::vector<std::string_view> values;
    for (std::string_view rest = body_; !rest.empty();) {
        const std::size_t end = std::min(rest.find('\n'), rest.size() - 1);
        const std::string_view line = trimmed(rest.substr(0, end + 1));
        rest.remove_prefix(end + 1);
        if (line.empty()) continue;
        if (is_digit(line[0])) break;
        if (lowered(line.substr(1, start.size())) == start) {
            values.push_back(line.substr(1 + start.size()));
        }
    }
    return values;
}

std::string Text::spelling(std::string_view word, std::size_t line) const {
    const auto by_point = plain_spelling(word, given_mark_.value_or(DecimalMark::point));
    const auto by_comma = plain_spelling(word, given_mark_.value_or(DecimalMark::comma));
    if (!by_point && !by_comma) {
        if (word.empty()) fail(line, "a cell is empty where a number belongs. Fill it in.");
        fail(line, shown(word) +
                       (is_failed_number(word) ? " is not a finite number" : " is not a number") +
                       ". Correct it, or name the file's format with --format.");
    }
    if (!by_comma || by_comma == by_point) return *by_point;
    if (!by_point) return *by_comma;

    // 1,234 or 1.234: the rest of the file decides, and never in favour of thousands points.
    if (!contains(word, ",")) {
        if (!has_decimal_commas_) return *by_point;
    } else if (has_decimal_commas_ != has_decimal_points_) {
        return has_decimal_commas_ ? *by_comma : *by_point;
    }
    fail(line, shown(word) + " may mean " + *by_point + " or " + *by_comma +
                   ". Say which with --decimal point or --decimal comma.");
}

std::optional<double> Text::plain_number(std::string_view word) const {
    if (has_decimal_commas_ || given_mark_ == DecimalMark::comma) return std::nullopt;
    const auto value = parse_double(word);
    return value && std::abs(*value) < 0x1p53 ? value : std::nullopt;
}

double Text::unusual_number(std::string_view word, std::size_t line) const {
    if (const auto value = plain_number(word)) return *value;
    const std::string plain = spelling(word, line);
    const auto value = parse_double(plain);
    if (!value) fail(line, shown(word) + " is beyond the range of a double. Rescale it.");
    if (is_rounded_integer(plain, *value)) fail(line, rounded_integer_message(word));
    return *value;
}

void Text::fail(std::size_t line, const std::string& cause) const {
    throw InputError(name_ + (line == 0 ? "" : ":" + std::to_string(line)) + ": " + cause);
}

}  // namespace qals::io
