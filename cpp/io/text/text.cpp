#include "io/text/text.hpp"

#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "base/decimal.hpp"
#include "base/error.hpp"
#include "io/limits.hpp"
#include "io/text/lines.hpp"
#include "io/text/literals.hpp"
#include "io/text/sheet.hpp"
#include "io/text/tidy.hpp"

namespace qals::io {
namespace {

/// How many lines decide the delimiter and the shape of a row.
constexpr int surveyed_lines = 200;

/// Whether the mark of a comment is followed by a blank, as in no name but in most prose.
bool is_spaced(std::string_view comment) {
    const std::size_t after = comment.find_first_not_of("#%!/");
    return after == nowhere || comment[after] <= ' ' || comment[0] == '`';
}

bool is_value(std::string_view cell) { return is_numeric(cell) || is_mistyped_number(cell); }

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
    for (int seen = 0; seen < surveyed_lines && lines.next(); ++seen) {
        const std::string_view line = lines.content().substr(0, 4096);
        if (std::none_of(line.begin(), line.end(), is_digit) && seen == 0) continue;
        const bool wordy = std::any_of(line.begin(), line.end(),
                                       [](char c) { return is_letter(c) && to_lower(c) != 'e'; });
        const std::size_t choice = candidates.find(suggested_delimiter(line, commas_may_separate));
        if (choice == nowhere) continue;
        const bool marked = starts_comment(trimmed(lines.content()), ' ');
        votes[choice] += marked ? 1 : surveyed_lines * (wordy ? 1 : 10);
    }
    const auto* const winner = std::max_element(votes.begin(), votes.end());
    return *winner == 0 ? ' ' : candidates[static_cast<std::size_t>(winner - votes.begin())];
}

/// The start of the first line that begins with a number, or is an entry such as "a b 1".
const char* data_start(const Text& text) {
    for (Lines lines(text); lines.next();) {
        if (lines.size() == 0 || is_one_of(lines[0], {"c", "p"})) continue;
        if (lines.size() == 2 && mentions(lines[0], {"offset", "constant", "scale"})) continue;
        if (is_numeric(lines[0]) || is_numeric(lines[1]) ||
            (lines.size() == 3 && is_numeric(lines[2])))
            return lines.content().data();
    }
    return text.body().data() + text.body().size();
}

/// The signs that the points in a column stand between thousands, as in 1.500 above 800.
struct ThousandsCensus {
    bool grouped = false;  ///< a number that reads either way
    bool padded = false;   ///< one of those ends in 0
    bool bare = false;     ///< a whole number other than 0
    bool large = false;    ///< one of three digits
    bool ungrouped = false;

    void count(std::string_view word) {
        if (const auto whole = short_integer(word)) {
            bare = bare || *whole != 0;
            large = large || std::abs(*whole) >= 100;
            ungrouped = ungrouped || std::abs(*whole) >= 1000;
        } else if (contains(word, ".") && plain_spelling(word, DecimalMark::comma)) {
            grouped = true;
            padded = padded || word.ends_with('0');
        }
    }

    /// A program that writes 2 for 2.000 would write 1.5 for 1.500. People's lists need less proof.
    [[nodiscard]] bool is_likely(bool by_hand) const {
        return grouped && !ungrouped && ((padded && bare) || (by_hand && large));
    }
};

}  // namespace

Text::Text(std::string name, std::string_view bytes, std::optional<DecimalMark> mark)
    : name_(std::move(name)), body_(bytes), given_mark_(mark) {
    if (auto tidy = tidied(bytes)) body_ = tidied_ = std::move(*tidy);
    written_ = body_;
    if (trimmed(body_).empty()) fail(0, "the file is empty. Check the step that wrote it.");
    find_directives();
    if (take_literal()) return;
    infer_table_shape(mark != DecimalMark::comma);
    if (!bracketed_) heading_ = std::string_view(body_.data(), data_start(*this));
    heading_ = heading_.substr(0, sample_bytes);
    if (!mark) infer_decimal_mark();
}

void Text::find_directives() {
    for (const std::string_view word : {"qals", "Qals", "QALS"}) {
        for (std::size_t at = body_.find(word); at != nowhere; at = body_.find(word, at)) {
            std::string_view rest = body_.substr(body_.rfind('\n', at) + 1);
            const std::string_view line = trimmed(take_line(rest), " \t\r,;");
            at = body_.size() - rest.size();
            std::string_view words = without_comment_mark(line);
            if (words == line || !words.starts_with(word) ||
                words.find_first_of(" \t:") != word.size())
                continue;
            words = trimmed(words.substr(word.size()), " \t:");
            const std::string_view key = words.substr(0, words.find_first_of(" \t:="));
            directives_.push_back({key, trimmed(words.substr(key.size()), " \t:=")});
        }
    }
}

/// Makes rows of a table in brackets. Returns whether the text is a literal of any other kind.
bool Text::take_literal() {
    Lines lines(*this);
    const std::size_t column = lines.next() ? literal_start(lines.content()) : nowhere;
    if (column == nowhere) return false;
    heading_ = std::string_view(body_.data(), lines.content().data());
    const std::string_view literal = body_.substr(heading_.size() + column);
    check_nesting(name_, literal);
    // A list of terms opens with a third bracket, for the variables of its first term.
    const std::string_view opening = literal.substr(0, literal.find_first_not_of("[( \t\r\n"));
    const auto depth = std::ranges::count_if(opening, [](char c) { return c > ' '; });
    literal_ = depth > 2 || contains(literal, "{");
    bracketed_ = !literal_;
    if (bracketed_) body_ = rows_ = list_as_rows(body_, heading_.size() + column);
    return literal_;
}

void Text::infer_table_shape(bool commas_may_separate) {
    surveying_ = true;
    delimiter_ = infer_delimiter(*this, commas_may_separate);
    // The typical row is the last with a number, and if possible with no mark.
    int best = 0;
    Lines lines(*this);
    for (int seen = 0; seen < surveyed_lines && lines.next(); ++seen) {
        const Cells cells = split_row(*this, 0, lines.content().substr(0, sample_bytes));
        const bool plain = !starts_comment(trimmed(lines.content()), delimiter_);
        const bool has_value = std::ranges::any_of(cells, is_value);
        if (plain && first_plain_ == nullptr) {
            first_plain_ = lines.content().data();
            under_title_ = std::ranges::none_of(cells, is_value) || cells[0].empty();
        }
        const int rank = (has_value ? 2 : 0) + (plain ? 1 : 0);
        if (rank < best) continue;
        best = rank;
        padded_ = contains(lines.content(), ", ");
        holds_value_.resize(cells.size());
        std::transform(cells.begin(), cells.end(), holds_value_.begin(), is_value);
    }
    surveying_ = false;
}

/// Whether a marked line that fits the table has a name that other rows use, or has numbers where
/// prose would not, as "#1 Depot" and "#hub 70 3" do.
bool Text::is_surely_row(const Cells& cells) const {
    const auto values = std::ranges::count(holds_value_, true);
    const std::string_view bare = without_comment_mark(cells[0]);
    if (values > 1 || (values == 1 && (first_plain_ == nullptr || all_digits(bare)))) return true;
    for (std::string_view rest = names_.empty() ? body_ : ""; !rest.empty();) {
        const Cells row = split_row(*this, 0, take_line(rest));
        const auto is_marked = [&](auto cell) {
            return !cell.empty() && starts_comment(cell, ' ');
        };
        for (std::size_t k = 0; k < row.size(); ++k) {
            if (is_marked(row[0]) ? k > 0 && is_marked(row[k]) : !is_value(row[k]))
                names_.insert(row[k]);
        }
    }
    names_.insert("#");  // which is no cell's name, and shows that they have been gathered
    if (names_.contains(cells[0])) return true;
    // "#b c 2" beside a vertex b may be a row that was taken out.
    return !names_.contains(bare) &&
           std::ranges::any_of(cells, [&](auto cell) { return names_.contains(cell); });
}

bool Text::is_comment(std::string_view content, std::size_t line) const {
    if (!starts_comment(content, delimiter_)) return false;
    if (is_one_of(without_comment_mark(content).substr(0, 5), {"qals ", "qals:", "qals\t"}) ||
        (delimiter_ == ' ' && contains(content, " = ")))
        return true;
    if (surveying_ || holds_value_.empty()) return !surveying_ || is_spaced(content);
    const bool is_above = first_plain_ == nullptr || content.data() < first_plain_;
    const bool has_values = std::ranges::count(holds_value_, true) > 0;
    if (is_above && (is_spaced(content) || (under_title_ && has_values))) return true;

    Cells cells = split_row(*this, 0, content);
    // Between blanks, a city's name may be several words.
    while (delimiter_ == ' ' && holds_value_ == std::vector{false, true, true} &&
           cells.size() > 3 && !is_value(cells[1]))
        cells.erase(cells.begin() + 1);
    // Between delimiters, a row may be shorter or longer, as in a triangle.
    const bool same_width = cells.size() == holds_value_.size();
    bool fits = same_width || (delimiter_ != ' ' && std::ranges::any_of(cells, is_value));
    for (std::size_t k = 1; k < std::min(cells.size(), holds_value_.size()); ++k)
        fits = fits && (!holds_value_[k] || is_value(cells[k]) || is_no_road(cells[k]));
    if (!fits) return true;
    // Among rows that start with numbers, a marked one has been taken out, unless it has a name.
    const bool is_set_apart = holds_value_[0] || is_spaced(content);
    const bool is_like_prose = delimiter_ == ' ' || (contains(content, ", ") && !padded_);
    if (!is_set_apart && (!is_like_prose || is_surely_row(cells))) return false;
    const bool is_prose = !same_width || (is_set_apart && contains(content, ", ")) ||
                          (is_spaced(content) && !has_values);
    const bool is_taken_out =
        holds_value_[0] && (is_above || delimiter_ == ' ' || cells.size() == 1 ||
                            is_value(without_comment_mark(cells[0])));
    const bool is_header = is_above && is_one_of(without_comment_mark(cells[0]), first_end_names) &&
                           is_one_of(cells.back(), second_end_names);
    if (is_prose || is_taken_out || is_header) return true;
    fail(line != 0 ? line : line_of(content),
         "this may be a comment or a row. Delete it, or put quotes around its first name.");
}

bool Text::may_be_name(std::size_t column, std::string_view rest) const {
    return column < holds_value_.size() && !holds_value_[column] && !is_spaced(rest);
}

std::size_t Text::line_of(std::string_view part) const {
    return 1 + static_cast<std::size_t>(std::count(written_.data(), part.data(), '\n'));
}

void Text::infer_decimal_mark() {
    constexpr std::size_t sampled_bytes = 1 << 20;
    const std::string_view start = body_.substr(0, sampled_bytes);
    const bool may_have_commas = contains(start, delimiter_ == ',' ? "\"" : ",");
    if (!may_have_commas && !contains(start, ".")) return;
    std::map<std::pair<std::size_t, std::size_t>, ThousandsCensus> columns;  // by width and place
    Lines lines(*this);
    while (body_.size() - lines.bytes_left() < sampled_bytes && lines.next()) {
        const bool is_one_row = lines.number() == 1 && lines.bytes_left() == 0;
        for (std::size_t k = 0; k < lines.size(); ++k) {
            const std::string_view word = lines[k];
            columns[is_one_row ? std::pair(std::size_t{1}, std::size_t{0})
                               : std::pair(lines.size(), k)]
                .count(word);
            if (short_integer(word)) continue;
            const bool by_point = plain_spelling(word, DecimalMark::point).has_value();
            const bool by_comma = plain_spelling(word, DecimalMark::comma).has_value();
            has_decimal_points_ = has_decimal_points_ || (by_point && !by_comma);
            // Spreadsheets write semicolons where the comma is the decimal mark.
            const bool is_local = delimiter_ == ';' && contains(word, ",");
            has_decimal_commas_ = has_decimal_commas_ || (by_comma && (!by_point || is_local));
        }
        if (has_decimal_points_ && !may_have_commas) return;
    }
    if (has_decimal_points_ || bracketed_) return;
    for (const auto& [place, census] : columns) {
        if (census.is_likely(place.first <= 2 || delimiter_ == ';')) has_decimal_commas_ = true;
    }
}

bool Text::has_extension(std::string_view extension) const {
    const std::string name = lowered(name_);
    return name.ends_with(extension) || name.ends_with(std::string(extension) + ".gz");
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
