#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "io/constrained/name_table.hpp"

namespace qals::io {

enum class Relation : std::uint8_t { at_most, at_least, equal };

/// What sets LP and OPB apart for a scanner.
struct Dialect {
    constexpr Dialect(char comment_mark, std::string_view operators) : comment(comment_mark) {
        for (std::size_t c = 0; c <= ' '; ++c) ends_name[c] = true;
        for (const char c : operators) ends_name[static_cast<unsigned char>(c)] = true;
    }

    char comment;
    std::array<bool, 256> ends_name{};
    /// Words that are names although they look like algebra, such as ship_A-B or 0,1.
    const NameTable* odd_names = nullptr;
};

/// A cursor over algebra that wraps freely. It always rests on a token. Copy it to look ahead.
class Scanner {
public:
    Scanner(std::string_view body, const Dialect& dialect);

    [[nodiscard]] bool at_end() const { return rest_.empty(); }
    [[nodiscard]] char peek() const { return at(0); }
    /// At the end of the file it stays the last token's.
    [[nodiscard]] const std::size_t& line() const { return line_; }
    /// Whether the previous token was the last of its line.
    [[nodiscard]] bool starts_line() const { return starts_line_; }
    [[nodiscard]] bool is_indented() const { return indented_; }
    /// The start of what is left of the line, for a message.
    [[nodiscard]] std::string_view excerpt() const;
    [[nodiscard]] bool at_sign() const { return peek() == '+' || peek() == '-'; }
    [[nodiscard]] bool at_relation() const {
        return peek() == '<' || peek() == '>' || peek() == '=';
    }

    // Each of these takes nothing unless it finds what it is for.
    bool take(std::string_view symbol);
    /// Any run of signs, as 1 or -1.
    double take_signs();
    std::string_view take_number();
    /// Brackets within it, as in x[1,-2], are part of a name.
    std::string_view take_name();
    /// A name in any letter case. `wanted` is in lower case.
    bool take_word(std::string_view wanted);
    /// A name and its colon. It may hold more than a variable's name may, as in load_<=_4:
    std::string_view take_label();
    std::optional<Relation> take_relation();
    void skip_token();

private:
    [[nodiscard]] char at(std::size_t k) const { return k < rest_.size() ? rest_[k] : '\0'; }
    /// What comes before the next blank or backslash.
    [[nodiscard]] std::string_view word() const;
    [[nodiscard]] bool at_odd_name() const {
        return dialect_->odd_names != nullptr && dialect_->odd_names->find(word());
    }
    [[nodiscard]] std::size_t number_length() const;
    [[nodiscard]] std::size_t subscript_end(std::size_t open) const;
    std::string_view advance(std::size_t length);
    void skip_blanks();

    const Dialect* dialect_;
    std::string_view rest_;
    std::size_t line_ = 1;
    bool starts_line_ = true;
    bool indented_ = false;
};

}  // namespace qals::io
