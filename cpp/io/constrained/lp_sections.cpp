#include "io/constrained/lp_sections.hpp"

#include "base/decimal.hpp"
#include "io/text/strings.hpp"

namespace qals::io {

std::optional<LpSection> take_lp_keyword(Scanner& scanner) {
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
    if (is({"semi", "semis"}) && (!ahead.take("-") || then("continuous") || then("integer")))
        return found(LpSection::semi_continuous);
    if (is({"sos"})) return found(LpSection::sos);
    if (is({"pwlobj", "pwl"})) return found(LpSection::piecewise);
    if (is({"scenario"})) return found(LpSection::scenarios);
    if (is({"end"})) return found(LpSection::end);
    return std::nullopt;
}

NameTable odd_lp_names(std::string_view body) {
    const auto take_until = [](std::string_view& text, std::size_t end) {
        const std::string_view taken = text.substr(0, end);
        text.remove_prefix(std::min(taken.size() + 1, text.size()));
        return taken;
    };
    NameTable names;
    for (auto section = LpSection::start; !body.empty();) {
        std::string_view line = take_until(body, body.find('\n'));
        line = line.substr(0, line.find('\\'));
        constexpr std::size_t longest_heading = 32;
        Scanner in(line.size() <= longest_heading ? line : "", lp_dialect);
        if (const auto next = take_lp_keyword(in); next && in.at_end()) section = *next;
        const bool in_list = section == LpSection::integers || section == LpSection::binaries;
        while ((in_list || section == LpSection::bounds) && !line.empty()) {
            const std::string_view word = take_until(line, line.find_first_of(" \t\r"));
            const bool is_name = in_list || (word.starts_with("Rg") && !trimmed(line).empty());
            if (is_name && Scanner(word, lp_dialect).take_name() != word && !parse_double(word) &&
                !lp_dialect.ends_name[static_cast<unsigned char>(word[0])])
                names.add(word);
        }
    }
    return names;
}

std::optional<LpSection> LpHeadings::take_heading(Scanner& scanner) const {
    const Scanner before(scanner);
    const auto found = take_lp_keyword(scanner);
    if (!found || section_ == LpSection::start || (found == LpSection::end && scanner.at_end()))
        return found;
    const bool in_list = section_ == LpSection::integers || section_ == LpSection::binaries;
    if (in_list && !before.starts_line() && !run_in_) return std::nullopt;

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
                         (after.at_sign() && found != LpSection::bounds) || after.take_word("free");
    return goes_on ? std::nullopt : found;
}

bool LpHeadings::ends_section(const Scanner& scanner) const {
    Scanner ahead(scanner);
    return scanner.at_end() || (is_letter(scanner.peek()) && take_heading(ahead));
}

bool LpHeadings::enter(Scanner& scanner) {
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

}  // namespace qals::io
