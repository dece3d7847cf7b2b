#include "io/text/lines.hpp"

#include <cmath>

#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

constexpr bool is_number_start(char c) { return c >= '-' && c <= '9' && c != '/'; }

/// Reads along a line that surely ends in a line feed, and so needs no check of its length.
class PlainScanner {
public:
    PlainScanner(const char* start, char delimiter) : at_(start), delimiter_(delimiter) {}

    /// An index within `range`, and the gap after it.
    std::optional<Variable> index(IndexRange range) {
        while (*at_ == ' ') ++at_;
        const char* const start = at_;
        std::uint64_t value = 0;
        for (; is_digit(*at_); ++at_) value = value * 10 + static_cast<std::uint64_t>(*at_ - '0');
        const bool whole = at_ > start && at_ - start < 10 && (*at_ == ' ' || *at_ == delimiter_);
        if (!whole || value - static_cast<std::uint64_t>(range.first) >= range.count) return {};
        ++at_;
        return static_cast<Variable>(value);
    }

    /// The next word if it ends the line, and otherwise an empty one.
    std::string_view last_word() {
        while (*at_ == ' ') ++at_;
        const char* const start = at_;
        while (*at_ > ' ') ++at_;
        const std::string_view word(start, at_);
        while (*at_ == ' ' || *at_ == '\r') ++at_;
        return *at_++ == '\n' ? word : "";
    }

    [[nodiscard]] const char* position() const { return at_; }

private:
    const char* at_;
    char delimiter_;
};

}  // namespace

bool starts_comment(std::string_view rest, char delimiter) {
    if (rest[0] == '#') {
        const bool in_table = delimiter != ' ' && rest.size() > 1;
        if (in_table && (is_digit(rest[1]) || rest[1] == delimiter)) return false;
        return !is_failed_number(rest.substr(0, rest.find_first_of(" \t\r,;\"")));
    }
    return rest[0] == '%' || rest[0] == '!' || rest.starts_with("//") || rest.starts_with("```");
}

void Lines::take_plain_entries(IndexRange range, std::uint64_t total, std::vector<Term>& entries) {
    const char* at = rest_.data();
    const char* const end = at + (rest_.rfind('\n') + 1);
    for (; at < end && entries.size() < total; ++number_) {
        PlainScanner scanner(at, text_->delimiter());
        const auto first = scanner.index(range);
        const auto second = first ? scanner.index(range) : std::nullopt;
        if (!first || !second) break;
        const std::string_view word = scanner.last_word();
        if (const auto whole = short_integer(word)) {
            entries.push_back({*first, *second, static_cast<double>(*whole)});
        } else if (const auto real = text_->plain_number(word)) {
            entries.push_back({*first, *second, *real});
        } else {
            break;
        }
        at = scanner.position();
    }
    rest_.remove_prefix(static_cast<std::size_t>(at - rest_.data()));
}

bool Lines::next() {
    for (std::size_t line = number_ + 1; !rest_.empty(); ++line) {
        const std::string_view content = take_line(rest_);
        if (content.empty()) continue;
        if (!is_number_start(content[0])) {
            if (content.find_first_not_of(" \t\r,;\"") == nowhere) continue;
            if (text_->is_comment(trimmed(content), line)) continue;
        }
        content_ = content;
        number_ = line;
        split_ = false;
        return true;
    }
    content_ = {};
    split_ = false;
    return false;
}

bool Lines::next_numeric() {
    while (next()) {
        const auto all = words();
        const auto numbers =
            static_cast<std::size_t>(std::count_if(all.begin(), all.end(), is_numeric));
        if (numbers >= 2 && is_numeric(all[0]) && is_numeric(all[1])) return true;
        if (2 * numbers <= all.size()) continue;
        // "Run 7 2024" is a title if a header of counts follows.
        Lines ahead(*this);
        const bool title = is_letter(all[0][0]) && !is_numeric(all[0]) && ahead.next() &&
                           ahead.size() <= 2 && all_digits(ahead[0]);
        if (!title) return true;
    }
    return false;
}

void Lines::require_next(std::string_view expected) {
    if (!next())
        fail("the file ends here, before " + std::string(expected) + ". Download it again.");
}

void Lines::skip_to_last(std::size_t bytes) {
    if (rest_.size() <= bytes) return;
    rest_.remove_prefix(rest_.size() - bytes);
    take_line(rest_);
}

std::size_t Lines::lines_left() const {
    Lines ahead(*this);
    std::size_t count = 0;
    while (ahead.next()) ++count;
    return count;
}

std::span<const std::string_view> Lines::words() {
    if (split_) return words_;
    split_ = true;
    words_.clear();
    const bool commas = text_->delimiter() == ',';
    bool in_quotes = false;
    const auto separates = [&](char c) {
        if (c > ',') return c == ';';
        return c == ' ' || c == '\t' || c == '\r' || c == '"' || (c == ',' && commas && !in_quotes);
    };
    const std::string_view line = content_;
    for (std::size_t at = 0; at < line.size();) {
        if (separates(line[at])) {
            if (line[at++] == '"') in_quotes = !in_quotes;
            continue;
        }
        if (!is_number_start(line[at]) && starts_comment(line.substr(at), text_->delimiter()) &&
            !text_->may_be_name(words_.size(), line.substr(at)))
            break;
        const std::size_t start = at;
        while (at < line.size() && !separates(line[at])) ++at;
        words_.emplace_back(&line[start], at - start);
    }
    return words_;
}

void Lines::fail_unlike(std::string_view shape) const {
    fail("expected " + std::string(shape) + ", but found " + shown(trimmed(content_)) +
         ". Correct the line, or name the file's format with --format.");
}

std::uint64_t Lines::count(std::size_t k, std::uint64_t limit, std::string_view things) {
    const std::string_view word = (*this)[k];
    const bool endless = all_digits(word) && word.size() > 15;
    double found = -1;
    if (!endless && is_number(word)) found = value(k);
    if (endless || found > static_cast<double>(limit)) {
        fail(shown(word) + " " + std::string(things) + " is over the limit of " +
             std::to_string(limit) + ". Check the header.");
    }
    if (found < 0 || found != std::trunc(found)) {
        fail("expected the number of " + std::string(things) + ", but found " + shown(word) +
             ". Correct the line, or name the file's format with --format.");
    }
    return static_cast<std::uint64_t>(found);
}

Variable Lines::index(std::size_t k, IndexRange range) {
    const double found = value(k);
    const auto first = static_cast<double>(range.first);
    if (found >= first && found < first + static_cast<double>(range.count)) {
        const auto whole = static_cast<Variable>(found);
        if (whole == found) return whole;
        fail("the index " + shown((*this)[k]) + " is not a whole number. Check the columns.");
    }
    if (found == 0 && range.first == 1) {
        fail("index 0, but this format counts from 1. Add 1 to every index.");
    }
    fail("the index " + shown((*this)[k]) + " is outside " + std::to_string(range.first) + " to " +
         std::to_string(range.first + static_cast<std::int64_t>(range.count) - 1) +
         ". Check it against the header.");
}

void Lines::fail_short(const std::string& promised) const {
    fail("the file ends here, but its header promises " + promised + ". Download it again.");
}

void Lines::fail_long(const std::string& promised) const {
    fail("the file goes on after the " + promised +
         " that its header promises. Correct the header, or remove the rest.");
}

std::string_view Words::next() {
    while (at_line_end()) {
        if (!lines_->next()) return {};
        next_ = 0;
    }
    return (*lines_)[next_++];
}

std::size_t words_left(Lines lines) {
    std::size_t count = 0;
    while (lines.next()) count += lines.size();
    return count;
}

}  // namespace qals::io
