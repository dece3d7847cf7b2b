#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/read_problem.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {

/// A text file however it was saved: decoded, with its delimiter and decimal mark worked out.
class Text {
public:
    /// `bytes` must outlive it.
    Text(std::string name, std::string_view bytes, std::optional<DecimalMark> mark = {});
    Text(const Text&) = delete;
    Text& operator=(const Text&) = delete;
    ~Text() = default;

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] std::string_view body() const { return body_; }
    /// The comments, titles and column names above the data.
    [[nodiscard]] std::string_view heading() const { return heading_; }
    /// A comma, a semicolon, a tab, or a space for any run of blanks.
    [[nodiscard]] char delimiter() const { return delimiter_; }
    [[nodiscard]] bool guessed_code_page() const { return guessed_code_page_; }
    [[nodiscard]] bool is_json_object() const { return json_object_; }
    /// Whether it was a list in brackets, so that its commas are surely separators.
    [[nodiscard]] bool was_bracketed() const { return bracketed_; }
    /// The list or dict as it was written, from its first bracket to its last. Otherwise empty.
    [[nodiscard]] std::string_view literal() const { return literal_; }
    [[nodiscard]] bool has_extension(std::string_view extension) const;

    /// What follows "qals KEY" in each leading comment that starts so.
    [[nodiscard]] std::vector<std::string_view> directives(std::string_view key) const;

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
    void infer_decimal_mark();
    [[nodiscard]] double unusual_number(std::string_view word, std::size_t line) const;

    std::string name_;
    std::string heading_;
    std::string rewritten_;
    std::string rows_;
    std::string_view body_;
    std::string_view literal_;
    char delimiter_ = ' ';
    std::optional<DecimalMark> given_mark_;
    bool has_decimal_commas_ = false;
    bool has_decimal_points_ = false;
    bool guessed_code_page_ = false;
    bool json_object_ = false;
    bool bracketed_ = false;
};

}  // namespace qals::io
