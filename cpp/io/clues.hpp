#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/heading.hpp"
#include "io/text/lines.hpp"
#include "io/text/sheet.hpp"

namespace qals::io {

/// What a claim on a text rests on, from the weakest ground to the strongest.
enum class Grounds : std::uint8_t {
    none,
    leftover,     ///< nothing else fits, and this reader says best what is wrong
    row_width,    ///< a typical row has the right number of cells
    typical_row,  ///< and the right things in them
    first_line,   ///< the first line looks like a header, but does not count the rest
    every_line,   ///< all lines have the format's form
    square,       ///< the rows make a square or a triangle
    narrow,       ///< the table is so short or narrow that it is square only by chance
    columns,      ///< the names of the columns
    counts,       ///< a header that agrees with the lines under it
    comment,      ///< a comment or the file's name, together with the right shape
    flag,         ///< --problem or --column
    syntax,       ///< it starts as a program in the format's language does
    keyword,      ///< a line that only this format has
};

/// A format's answer to "is this text yours?".
struct Claim {
    Grounds grounds = Grounds::none;
    std::string question = {};  ///< if the claim wins, the file is refused with these words
    std::size_t line = 0;       ///< that the question is about
};

inline Claim claim_if(bool holds, Grounds grounds) { return {holds ? grounds : Grounds::none}; }

/// What the sniffs look at. It is gathered in steps, so that a large file whose first lines tell
/// its format is never scanned for more. Before its step a clue is empty, and so supports no claim.
class Clues {
public:
    Clues(const Text& file, const ReadSettings& flags, const Heading& stated)
        : text(file), settings(flags), heading(stated), kind(flags.kind), start(file) {}

    void read_opening();
    void read_sheet();

    /// The first line above the data that starts with one of `keys`, and then one of `values`.
    [[nodiscard]] std::optional<Lines> keyword_line(Names keys, Names values = {}) const;

    /// The opening is the first five lines of numbers.
    [[nodiscard]] std::size_t rows() const { return opening_.size(); }
    [[nodiscard]] std::size_t width(std::size_t line) const {
        return line < rows() ? opening_[line].size() : 0;
    }
    /// A word of the opening if it is a whole number and not negative, and otherwise -1.
    [[nodiscard]] double at(std::size_t line, std::size_t k) const {
        return k < width(line) ? opening_[line][k] : -1;
    }
    [[nodiscard]] bool starts_with_indices(std::size_t line) const {
        return at(line, 0) >= 0 && at(line, 1) >= 0;
    }
    /// Whether the opening has the form "i j w" from row `first` on.
    [[nodiscard]] bool has_entries_from(std::size_t first) const;
    /// The number that stands alone above rows of data, or 0. OR-Library's has a header under it.
    [[nodiscard]] double lone_count() const;
    [[nodiscard]] double lines_after_first() const {
        return static_cast<double>(start.lines_left());
    }
    [[nodiscard]] double words_after_first() const;

    const Text& text;
    const ReadSettings& settings;
    const Heading& heading;
    std::optional<Kind> kind;
    Lines start;                      ///< at the opening's first line
    std::vector<std::size_t> widths;  ///< of the lines of data at both ends of the file

    std::optional<Sheet> sheet;
    Cells row;                ///< the one in the middle of the sheet, which stands for the others
    std::size_t numbers = 0;  ///< in that row
    bool named = false;       ///< whether that row has a name too

private:
    std::vector<std::vector<double>> opening_;
    mutable std::optional<double> words_;
};

}  // namespace qals::io
