#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/text.hpp"

namespace qals::io {

/// Whether `rest`, which starts at a word, starts as a comment does. A spreadsheet's #N/A is a
/// value, and #1 in a table is a name.
bool starts_comment(std::string_view rest, char delimiter);

/// A cursor over the lines that are neither blank nor comments. Copy it to look ahead.
class Lines {
public:
    explicit Lines(const Text& text) : text_(&text), rest_(text.body()) {}

    /// Moves to the next line. At the end it returns false, and `number()` stays the last line's.
    bool next();
    /// Moves to the next line that is mostly numbers, past any title.
    bool next_numeric();
    /// The fast way through a large file: appends the following lines for as long as they are
    /// plainly "i j w" within `range`, up to `total` entries in all. Other lines are for `next`.
    void take_plain_entries(IndexRange range, std::uint64_t total, std::vector<Term>& entries);
    /// Moves to the next line, and refuses a file that ends before `expected`.
    void require_next(std::string_view expected);
    /// Passes over all but the lines in the last `bytes` of the text. Line numbers are then lost.
    void skip_to_last(std::size_t bytes);

    [[nodiscard]] const Text& text() const { return *text_; }
    [[nodiscard]] std::size_t number() const { return number_; }
    [[nodiscard]] std::string_view content() const { return content_; }
    [[nodiscard]] std::size_t bytes_left() const { return rest_.size(); }
    [[nodiscard]] std::size_t lines_left() const;

    /// The line split at blanks and delimiters alike, without quotes or a trailing comment.
    std::span<const std::string_view> words();
    std::size_t size() { return words().size(); }
    std::string_view operator[](std::size_t k) { return k < size() ? words_[k] : ""; }
    std::string_view last_word() { return (*this)[size() - 1]; }

    /// Refuses a line that does not have `count` words, which `shape` describes.
    void require_words(std::size_t count, std::string_view shape) {
        if (size() != count) fail_unlike(shape);
    }
    double value(std::size_t k) { return text_->number((*this)[k], number_); }
    /// Word `k` as a count of `things`, at most `limit`.
    std::uint64_t count(std::size_t k, std::uint64_t limit, std::string_view things);
    /// Word `k` as one of the indices in `range`.
    Variable index(std::size_t k, IndexRange range);

    [[noreturn]] void fail(const std::string& cause) const { text_->fail(number_, cause); }
    /// For a line that is not what `shape` describes.
    [[noreturn]] void fail_unlike(std::string_view shape) const;
    /// For a file that ends before it has given the `promised` entries.
    [[noreturn]] void fail_short(const std::string& promised) const;
    /// For a line after the last of the `promised` entries.
    [[noreturn]] void fail_long(const std::string& promised) const;

private:
    const Text* text_;
    std::string_view rest_;
    std::string_view content_;
    std::size_t number_ = 0;
    bool split_ = false;
    std::vector<std::string_view> words_;
};

/// The words after a line, for data that wraps freely.
class Words {
public:
    /// Starts after the first `skipped` words of the current line of `lines`, which it moves on.
    Words(Lines& lines, std::size_t skipped) : lines_(&lines), next_(skipped) {}

    /// The next word, or nothing at the end of the file.
    std::string_view next();
    [[nodiscard]] bool at_line_end() const { return next_ >= lines_->size(); }

private:
    Lines* lines_;
    std::size_t next_;
};

/// How many words follow the current line.
std::size_t words_left(Lines lines);

}  // namespace qals::io
