#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "io/read_problem.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {

/// A text file in UTF-8, with its delimiter, its comments and its decimal mark worked out.
class Text {
public:
    /// `bytes` must outlive it.
    Text(std::string name, std::string_view bytes, std::optional<DecimalMark> mark = {});
    /// Just the name and the bytes, for a binary format.
    static Text binary(const std::string& name, std::string_view bytes) { return {bytes, name}; }
    Text(const Text&) = delete;
    Text& operator=(const Text&) = delete;

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] std::string_view body() const { return body_; }
    /// The comments, titles and column names above the data.
    [[nodiscard]] std::string_view heading() const { return heading_; }
    /// A comma, a semicolon, a tab, or a space for any run of blanks.
    [[nodiscard]] char delimiter() const { return delimiter_; }
    /// Whether it is JSON or a literal of Python's, other than a table of numbers in brackets.
    [[nodiscard]] bool is_literal() const { return literal_; }
    /// Whether it was a list in brackets, so that its commas are surely separators.
    [[nodiscard]] bool was_bracketed() const { return bracketed_; }
    [[nodiscard]] bool has_extension(std::string_view extension) const;

    /// The comments "qals KEY VALUE", in order.
    struct Directive {
        std::string_view key;
        std::string_view value;
    };
    [[nodiscard]] const std::vector<Directive>& directives() const { return directives_; }

    /// Whether a trimmed line is a comment. One that fits the table is a row, whatever it starts
    /// with, but is refused if it reads as well as a remark.
    [[nodiscard]] bool is_comment(std::string_view content, std::size_t line) const;
    /// Whether `rest`, which starts like a comment, stands where the rows have a name.
    [[nodiscard]] bool may_be_name(std::size_t column, std::string_view rest) const;
    /// The number of the line that holds `part` of the heading or of a directive. It counts them,
    /// so it is for messages.
    [[nodiscard]] std::size_t line_of(std::string_view part) const;

    /// The value of `word`, which stands on `line`. Refuses all but a finite, unambiguous number.
    [[nodiscard]] double number(std::string_view word, std::size_t line) const {
        const auto whole = short_integer(word);
        return whole ? static_cast<double>(*whole) : unusual_number(word, line);
    }
    /// The same, or `Tsp::no_road` for a word that says so.
    [[nodiscard]] double distance(std::string_view word, std::size_t line) const {
        if (const auto whole = short_integer(word)) return static_cast<double>(*whole);
        // JSON, Python and R write an empty cell as a word.
        const bool absent = is_no_road(word) || is_one_of(word, {"null", "none", "na"});
        return absent ? Tsp::no_road : number(word, line);
    }
    /// The value of `word` if it is in C's syntax and needs no further checks.
    [[nodiscard]] std::optional<double> plain_number(std::string_view word) const;
    /// The same number in C's syntax, with every digit.
    [[nodiscard]] std::string spelling(std::string_view word, std::size_t line) const;

    /// Throws InputError. Line 0 stands for the whole file.
    [[noreturn]] void fail(std::size_t line, const std::string& cause) const;

private:
    Text(std::string_view bytes, std::string name) : name_(std::move(name)), body_(bytes) {}

    void find_directives();
    bool take_literal();
    void infer_table_shape(bool commas_may_separate);
    void infer_decimal_mark();
    [[nodiscard]] bool is_surely_row(const std::vector<std::string_view>& cells) const;
    [[nodiscard]] double unusual_number(std::string_view word, std::size_t line) const;

    std::string name_;
    std::string tidied_;
    std::string rows_;          ///< a list in brackets, rewritten as lines
    std::string_view written_;  ///< the text before that
    std::string_view body_;
    std::string_view heading_;
    std::vector<Directive> directives_;
    char delimiter_ = ' ';
    std::vector<bool> holds_value_;      ///< for each cell of a typical row
    const char* first_plain_ = nullptr;  ///< the first line that does not start like a comment
    bool under_title_ = false;           ///< whether that line is a title or the columns' names
    bool surveying_ = false;             ///< while those are found, any line may be a row
    bool padded_ = false;                ///< whether a typical row has a blank after a comma
    mutable std::unordered_set<std::string_view> names_;  ///< in sure rows, gathered on demand
    std::optional<DecimalMark> given_mark_;
    bool has_decimal_commas_ = false;
    bool has_decimal_points_ = false;
    bool literal_ = false;
    bool bracketed_ = false;
};

}  // namespace qals::io
