// Polynomials as lines "i j k ... w", and Ising models as fields "i h" among couplings "i j J".
// Such lines can pass for many formats, and a damaged table for them, so the sniff reads them all.
#include <set>

#include "io/formats/entries.hpp"

namespace qals::io {
namespace {

/// Moves to the first term. A title ends in a word, or has words where all the terms are numbers.
bool find_first_term(Lines& lines) {
    const auto is_numbers = [](Lines& line) {
        return std::ranges::all_of(line.words(), is_numeric);
    };
    while (lines.next()) {
        if (!is_numeric(lines.last_word())) continue;
        if (is_numbers(lines) || lines.lines_left() == 0) return true;
        for (Lines ahead(lines); ahead.next();) {
            if (!is_numbers(ahead)) return true;
        }
    }
    return false;
}

/// Whether the first line could be "n", or "n m" above n or m lines.
bool may_be_counts(Lines first) {
    if (first.size() > 2 || !std::ranges::all_of(first.words(), all_digits)) return false;
    const std::string rest = std::to_string(first.lines_left());
    return first.size() == 1 || first[0] == rest || first[1] == rest;
}

/// What the lines of a file have in common, if each is distinct indices and a number.
struct TermCensus {
    std::size_t singles = 0;
    std::size_t longer = 0;
    bool ascending = true;
    bool has_weight = false;  ///< a last number that could not be one more neighbour

    bool count(Lines& line) {
        if (line.size() == 0 || !is_number(line.last_word())) return false;
        std::vector<std::int64_t> indices;
        for (const std::string_view word : line.words().first(line.size() - 1)) {
            indices.push_back(short_integer(word).value_or(-1));
            if (indices.back() < 0) return false;
        }
        singles += indices.size() == 1 ? 1 : 0;
        if (indices.size() < 3) return true;
        ++longer;
        ascending = ascending && std::ranges::is_sorted(indices);
        has_weight = has_weight || short_integer(line.last_word()).value_or(0) <= indices.back();
        std::ranges::sort(indices);
        return std::ranges::adjacent_find(indices) == indices.end();
    }
};

/// The same, if each is one or two variables and a number.
struct FieldCensus {
    std::set<std::string_view> with_field;
    std::set<std::string_view> coupled;
    std::size_t first_field_line = 0;
    std::int64_t highest = 0;
    bool repeats = false;
    bool named = false;
    bool has_weight = false;  ///< a field that could be neither an index nor a count

    bool count(Lines& line) {
        if (line.size() < 2 || line.size() > 3 || !is_number(line.last_word())) return false;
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

    [[nodiscard]] bool shows_fields() const {
        return has_weight || std::ranges::includes(with_field, coupled);
    }
};

Claim claim_fields(const Clues& clues, Lines first) {
    const auto asking = [](const std::string& question, std::size_t line) {
        return Claim{Grounds::every_line, question, line};
    };
    FieldCensus census;
    for (Lines lines = first; lines.next();) {
        if (!census.count(lines)) return {};
    }
    const bool whole = first.size() <= 2 && std::ranges::all_of(first.words(), all_digits);
    if (whole && census.with_field.empty()) return {};
    if (whole && (first.size() == 1 || short_integer(first[0]) >= census.highest)) {
        if (census.coupled.empty() || !census.shows_fields()) return {};
        return asking(
            "this may be a header, above fields 'i h' and couplings 'i j J'. Delete it if it holds "
            "counts, and pass --format terms.",
            first.number());
    }
    if (!census.count(first) || census.with_field.empty() || census.coupled.empty()) return {};
    const bool spins = clues.settings.spin || clues.heading.spins;
    if (census.repeats || (census.named && !spins)) return {};
    if (census.with_field.size() == 1 || !census.shows_fields()) {
        return asking(
            "this line has two words, where others have three. Complete it, or pass --format terms "
            "if it is a field 'i h' among couplings 'i j J'.",
            census.first_field_line);
    }
    if (spins || clues.kind || clues.heading.bits || clues.heading.qubo)
        return {Grounds::every_line};
    return asking(
        "its lines 'i w' and 'i j w' may be over spins or over 0/1. Pass --spin or --problem qubo.",
        0);
}

Claim claim_terms(const Clues& clues) {
    // Lines of three are entries, and a large file of them is spared the census.
    if (std::ranges::all_of(clues.widths, [](std::size_t width) { return width == 3; })) return {};
    Lines lines(clues.text);
    if (!may_be_polynomial(clues.kind) || !find_first_term(lines)) return {};
    if (Claim fields = claim_fields(clues, lines); fields.grounds != Grounds::none) return fields;
    const bool has_counts = may_be_counts(lines);
    const bool starts_single = lines.size() == 2;
    TermCensus census;
    std::size_t long_line = 0;
    do {
        if (!census.count(lines)) return {};
        if (long_line == 0 && census.longer > 0) long_line = lines.number();
    } while (lines.next());
    if (census.longer == 0) return {};
    // One long line may be a slip in a list of entries, and one short line its header.
    const bool has_header = has_counts || (starts_single && census.singles == 1);
    const bool is_pattern = census.longer > 2 || census.singles > 1;
    if (census.ascending && census.has_weight && is_pattern && !has_header)
        return {Grounds::every_line};
    return {
        Grounds::typical_row,
        "this line fits no list 'i j w', and the lines make no square matrix. Correct the file, "
        "or pass --format terms if they are terms 'i j k ... w'.",
        long_line};
}

}  // namespace

bool may_be_terms(const Clues& clues, std::size_t first) {
    const auto widths = std::span(clues.widths).subspan(std::min(first, clues.widths.size()));
    return std::ranges::adjacent_find(widths, std::not_equal_to()) != widths.end() &&
           claim_terms(clues).grounds != Grounds::none;
}

Claim sniff_terms(const Clues& clues) {
    if (clues.kind == Kind::constrained) return {Grounds::flag};
    return clues.sheet ? claim_terms(clues) : Claim{};
}

ParsedProblem read_terms(const Text& text, const ReadSettings& settings) {
    if (text.is_literal()) return read_literal(text, settings);
    Lines lines(text);
    if (!find_first_term(lines)) text.fail(0, "it holds no terms 'i j k ... w'. Check --format.");
    const Lines first = lines;
    if (settings.format.empty() && settings.kind == Kind::constrained && may_be_counts(first))
        first.fail("this may be a term or a header. Delete it, or pass --format terms.");
    LabelledEntries terms;
    Labels factors;
    for (bool more = true; more; more = lines.next()) {
        if (lines.size() == 0) continue;
        factors.clear();
        for (const std::string_view word : lines.words().first(lines.size() - 1)) {
            if (!all_digits(word) && is_number(word)) {
                lines.fail(shown(word) +
                           " is neither an index nor a name. Put one weight last on each line.");
            }
            factors.push_back(label_of(word));
        }
        terms.add(factors, lines.value(lines.size() - 1));
    }
    ParsedProblem reading = std::move(terms).assemble(text.name(), Quadratic::Form::binary);
    if (Lines top(text); top.next() && top.number() < first.number())
        reading.remarks.push_back("the terms start on line " + std::to_string(first.number()));
    reading.format = "list of terms";
    return reading;
}

}  // namespace qals::io
