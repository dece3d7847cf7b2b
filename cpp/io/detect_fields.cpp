#include "io/detect_fields.hpp"

#include <set>

#include "io/statements.hpp"
#include "io/text/lines.hpp"

namespace qals::io {
namespace {

/// What the lines of a file have in common, if each is one or two variables and a number.
struct FieldCensus {
    std::set<std::string_view> with_field;
    std::set<std::string_view> coupled;
    std::size_t first_field_line = 0;
    std::int64_t highest = 0;
    bool repeats = false;
    bool named = false;
    bool has_weight = false;  ///< a field that could be neither an index nor a count

    bool count(Lines& line) {
        if (line.size() < 2 || line.size() > 3 || !is_number(line.words().back())) return false;
        // An empty cell at either end belongs to a coupling.
        const std::string_view content = trimmed(line.content(), " \r");
        if (line.size() == 2 && trimmed(content, ",;") != content) return false;
        for (const std::string_view word : line.words().first(line.size() - 1)) {
            if (!all_digits(word) && is_numeric(word)) return false;
            named = named || !all_digits(word);
            highest = std::max(highest, short_integer(word).value_or(0));
        }
        if (line.size() == 3) {
            coupled.insert({line[0], line[1]});
            return true;
        }
        if (with_field.empty()) first_field_line = line.number();
        repeats = !with_field.insert(line[0]).second || repeats;
        has_weight = has_weight || !all_digits(line[1]);
        return true;
    }

    [[nodiscard]] bool has_every_field() const {
        return std::ranges::includes(with_field, coupled);
    }
};

}  // namespace

Guess detect_field_lines(const Text& text, const ReadSettings& settings) {
    if (text.is_json_object()) return std::nullopt;
    Lines lines(text);
    do {
        if (!lines.next()) return std::nullopt;
    } while (lines.size() == 0 || !is_numeric(lines.words().back()));
    Lines first = lines;
    const bool whole = first.size() <= 2 && std::ranges::all_of(first.words(), all_digits);
    FieldCensus census;
    while (lines.next()) {
        if (!census.count(lines)) return std::nullopt;
    }
    if (whole && census.with_field.empty()) return std::nullopt;
    if (whole && (first.size() == 1 || short_integer(first[0]) >= census.highest)) {
        if (census.coupled.empty() || !(census.has_weight || census.has_every_field()))
            return std::nullopt;
        first.fail(
            "this may be a header, above fields 'i h' and couplings 'i j J'. Delete it if it holds "
            "counts, and pass --format terms.");
    }
    if (!census.count(first) || census.with_field.empty() || census.coupled.empty())
        return std::nullopt;
    const StatedVariables stated = stated_variables(text);
    const bool spins = settings.spin || says_spins(stated);
    if (census.repeats || (census.named && !spins)) return std::nullopt;
    if (census.with_field.size() == 1 || !(census.has_weight || census.has_every_field())) {
        text.fail(census.first_field_line,
                  "this line has two words, where others have three. Complete it, or pass "
                  "--format terms if it is a field 'i h' among couplings 'i j J'.");
    }
    if (spins || settings.kind || stated != StatedVariables::none) return {{"terms"}};
    return {{"terms",
             "its lines 'i w' and 'i j w' were read over 0/1. Pass --spin if they are fields and "
             "couplings, or --problem qubo to confirm."}};
}

}  // namespace qals::io
