// The headings of an LP file. They are ordinary words, which a row or a variable may be called too.

#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "base/decimal.hpp"
#include "io/constrained/scanner.hpp"
#include "io/text/strings.hpp"

namespace qals::io {

inline constexpr Dialect lp_dialect('\\', "+-*^:<>=[]\\");

enum class LpSection : std::uint8_t {
    start,
    minimize,
    maximize,
    rows,
    cuts,
    bounds,
    integers,
    binaries,
    semi_continuous,
    semi_integers,
    sos,
    general_constraints,
    piecewise,
    scenarios,
    end,
};

/// Whether the section is a bare list of variables.
inline bool is_list(LpSection section) {
    return section >= LpSection::integers && section <= LpSection::semi_integers;
}

/// Takes the keyword of a section in any of its spellings, whatever stands around it.
inline std::optional<LpSection> take_lp_keyword(Scanner& scanner) {
    Scanner ahead(scanner);
    const std::string_view word = ahead.take_name();
    const auto is = [&](Names names) { return is_one_of(word, names); };
    const auto then = [&](std::string_view next) {
        return !ahead.starts_line() && ahead.take_word(next);
    };
    const auto found = [&](LpSection section) {
        scanner = ahead;
        return section;
    };
    if (is({"min", "minimize", "minimise", "minimum"})) return found(LpSection::minimize);
    if (is({"max", "maximize", "maximise", "maximum"})) return found(LpSection::maximize);
    // A lazy constraint binds like any other row.
    if (is({"st", "s.t.", "st.", "s.t"}) || (is({"subject"}) && then("to")) ||
        (is({"such"}) && then("that")) || (is({"lazy"}) && then("constraints")))
        return found(LpSection::rows);
    if (is({"user"}) && then("cuts")) return found(LpSection::cuts);
    if (is({"bounds", "bound"})) return found(LpSection::bounds);
    if (is({"gencons", "g.c."}) || (is({"general"}) && (then("constraints") || then("constraint"))))
        return found(LpSection::general_constraints);
    if (is({"general", "generals", "gen", "integer", "integers", "int"}))
        return found(LpSection::integers);
    if (is({"binary", "binaries", "bin"})) return found(LpSection::binaries);
    if (is({"semi", "semis"})) {
        if (!ahead.take("-") || then("continuous")) return found(LpSection::semi_continuous);
        if (then("integer")) return found(LpSection::semi_integers);
    }
    if (is({"sos"})) return found(LpSection::sos);
    if (is({"pwlobj", "pwl"})) return found(LpSection::piecewise);
    if (is({"scenario"})) return found(LpSection::scenarios);
    if (is({"end"})) return found(LpSection::end);
    return std::nullopt;
}

/// PuLP and Gurobi write names as they were given, between blanks. Bounds and the lists of types
/// hold no algebra, so they tell ship_A-B from a difference.
inline NameTable odd_lp_names(std::string_view body) {
    NameTable names;
    for (auto section = LpSection::start; !body.empty();) {
        std::string_view line = take_line(body);
        line = line.substr(0, line.find('\\'));
        constexpr std::size_t longest_heading = 32;
        Scanner in(line.size() <= longest_heading ? line : "", lp_dialect);
        if (const auto next = take_lp_keyword(in); next && in.at_end()) section = *next;
        const bool in_list = is_list(section);
        while ((in_list || section == LpSection::bounds) && !line.empty()) {
            const std::string_view word = line.substr(0, line.find_first_of(" \t\r"));
            line.remove_prefix(std::min(word.size() + 1, line.size()));
            const bool is_bounded =
                !word.empty() && is_letter(word[0]) && word.find_first_of("<>=") == nowhere;
            const bool is_range = word.starts_with("Rg") && !trimmed(line).empty();
            const bool is_name = (in_list || is_bounded || is_range) &&
                                 !is_one_of(word, {"semi-continuous", "semi-integer"});
            if (is_name && Scanner(word, lp_dialect).take_name() != word && !parse_double(word) &&
                !lp_dialect.ends_name[static_cast<unsigned char>(word[0])])
                names.add(word);
        }
    }
    return names;
}

/// Tells the heading of a section from a row or variable that is called bin, max or end.
class LpHeadings {
public:
    explicit LpHeadings(const NameTable& variables) : variables_(&variables) {}

    [[nodiscard]] LpSection section() const { return section_; }

    /// Whether a heading or the end of the file comes next.
    [[nodiscard]] bool ends_section(const Scanner& scanner) const {
        Scanner ahead(scanner);
        return scanner.at_end() || (is_letter(scanner.peek()) && take_heading(ahead));
    }

    /// Moves into the section whose heading comes next, if one does.
    bool enter(Scanner& scanner) {
        Scanner ahead(scanner);
        const auto found = take_heading(ahead);
        if (!found) return false;
        if (section_ == LpSection::start) {
            indented_ = scanner.is_indented();
            capitalised_ = scanner.peek() < 'a';
        }
        const bool lazy = to_lower(scanner.peek()) == 'l';
        scanner = ahead;
        scanner.take(":");
        // Gurobi says how lazy.
        if (lazy && !ahead.starts_line() && !ahead.take_number().empty() && ahead.starts_line())
            scanner = ahead;
        section_ = *found;
        run_in_ = !scanner.starts_line();
        return true;
    }

private:
    [[nodiscard]] std::optional<LpSection> take_heading(Scanner& scanner) const {
        const Scanner before(scanner);
        const auto found = take_lp_keyword(scanner);
        if (!found || section_ == LpSection::start || (found == LpSection::end && scanner.at_end()))
            return found;
        if (is_list(section_) && !before.starts_line() && !run_in_) return std::nullopt;

        const bool in_style =
            before.is_indented() == indented_ && (before.peek() < 'a') == capitalised_;
        Scanner word(before);
        if (!in_style && variables_->find(word.take_name())) return std::nullopt;
        const bool in_objective = section_ <= LpSection::maximize;
        if (found == LpSection::rows && in_objective) return found;
        if (scanner.at_relation()) return std::nullopt;
        if (scanner.starts_line()) return found;
        Scanner after(scanner);
        const bool goes_on = after.take(":") || after.take("*") || after.take("^") ||
                             (after.at_sign() && found != LpSection::bounds) ||
                             after.take_word("free");
        return goes_on ? std::nullopt : found;
    }

    const NameTable* variables_;
    LpSection section_ = LpSection::start;
    // The first heading shows how this file writes them.
    bool indented_ = false;
    bool capitalised_ = false;
    bool run_in_ = false;  ///< the latest heading shares its line with its section
};

}  // namespace qals::io
