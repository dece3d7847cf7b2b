// Polynomials as lines "i j k ... w", and as lists of terms in JSON or as Python prints them.
#include "io/formats/entries.hpp"
#include "io/formats/shapes.hpp"
#include "io/text/literals.hpp"
#include "io/text/number.hpp"

namespace qals::io {
namespace {

/// Moves to the first term. A title ends in a word, or has words where all the terms are numbers.
bool find_first_term(Lines& lines) {
    const auto is_numbers = [](Lines& line) {
        return std::ranges::all_of(line.words(), is_numeric);
    };
    while (lines.next()) {
        if (lines.size() == 0 || !is_numeric(lines.words().back())) continue;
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

Reading read_term_lines(const Text& text) {
    Lines lines(text);
    if (!find_first_term(lines)) text.fail(0, "it holds no terms 'i j k ... w'. Check --format.");
    const Lines first = lines;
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
        terms.add(text.name(), factors, lines.value(lines.size() - 1));
    }
    Reading reading = std::move(terms).assemble(text.name(), Quadratic::Form::binary);
    if (Lines top(text); top.next() && top.number() < first.number())
        reading.remarks.push_back("the terms start on line " + std::to_string(first.number()));
    if (may_be_counts(first))
        reading.warnings.emplace_back(
            "the first line was read as a term. If it holds counts, delete it.");
    return reading;
}

/// The value under one of `names` in a dict, or nothing.
std::string_view dict_member(std::string_view dict, Names names) {
    if (!is_enclosed(dict, '{', '}')) return {};
    for (const std::string_view item : split_outside_brackets(inside(dict), ',')) {
        const Cells parts = split_outside_brackets(item, ':');
        if (parts.size() == 2 && is_one_of(trimmed(parts[0], "'\""), names)) return parts[1];
    }
    return {};
}

struct ListedTerm {
    std::string_view variables;
    std::string_view weight;
};

/// [[0, 1, 2], -4], ((0, 1, 2), -4) or {"ids": [0, 1, 2], "c": -4}.
std::optional<ListedTerm> listed_term(std::string_view item) {
    ListedTerm term{
        dict_member(item, {"ids", "indices", "variables", "vars", "term"}),
        dict_member(item, {"c", "w", "weight", "bias", "coeff", "coefficient", "value"})};
    if (is_enclosed(item, '[', ']') || is_enclosed(item, '(', ')')) {
        const Cells parts = split_outside_brackets(inside(item), ',');
        if (parts.size() == 2) term = {parts[0], parts[1]};
    }
    const bool listed = term.variables.ends_with(']') || term.variables.ends_with(')');
    const bool typed = term.variables.starts_with("np.");
    if (!listed || typed || !is_numeric(without_numpy_type(term.weight))) return std::nullopt;
    return term;
}

/// The dict whose member "terms" is a list. Azure's is itself a member.
std::string_view dict_of_term_list(const Text& text) {
    if (!text.is_json_object() || !contains_any(text.body(), {"\"terms\"", "'terms'"})) return {};
    const std::string_view inner = dict_member(text.literal(), {"cost_function"});
    const std::string_view dict = inner.empty() ? text.literal() : inner;
    return dict_member(dict, {"terms"}).starts_with('[') ? dict : "";
}

/// A member that is not known may be a part of the model, so it is not passed over.
void refuse_unknown_members(const Text& text, std::string_view dict) {
    for (const std::string_view item : split_outside_brackets(inside(dict), ',')) {
        const std::string_view name = trimmed(split_outside_brackets(item, ':')[0], "'\"");
        if (!is_one_of(name, {"", "terms", "offset", "constant", "vartype", "variable_type", "type",
                              "name", "version", "description", "metadata", "info", "n",
                              "num_variables", "num_terms", "degree"}))
            text.fail(0, shown(name) + " is no part of a list of terms. Remove it.");
    }
}

Reading read_term_list(const Text& text) {
    const std::string_view dict = dict_of_term_list(text);
    const std::string_view list = dict.empty() ? text.literal() : dict_member(dict, {"terms"});
    if (!dict.empty()) refuse_unknown_members(text, dict);
    if (!is_enclosed(list, '[', ']')) text.fail(0, "the list of terms has no end. Save it again.");
    LabelledEntries terms;
    Labels factors;
    const auto add = [&](std::string_view weight) {
        terms.add(text.name(), factors, text.number(without_numpy_type(weight), 0));
    };
    if (const auto offset = dict_member(dict, {"offset", "constant"}); !offset.empty()) add(offset);
    for (const std::string_view item : split_outside_brackets(inside(list), ',')) {
        if (item.empty()) continue;
        const auto term = listed_term(item);
        const Cells key = term ? key_variables(term->variables) : Cells();
        if (!term || std::ranges::count(key, "") > 0)
            text.fail(0,
                      "expected [[i, j, k], weight], but found " + shown(item) + ". Correct it.");
        factors.resize(key.size());
        std::ranges::transform(key, factors.begin(), python_label);
        add(term->weight);
    }
    std::string_view vartype = dict_member(dict, {"vartype", "variable_type"});
    if (vartype.empty()) vartype = dict_member(dict, {"type"});
    const bool spins = mentions(vartype, {"spin", "ising"});
    Reading reading = std::move(terms).assemble(
        text.name(), spins ? Quadratic::Form::spin : Quadratic::Form::binary);
    if (spins || mentions(vartype, {"binary", "pubo"})) reading.layout = Layout::stated;
    return reading;
}

/// What the lines of a file have in common, if each is distinct indices and a number.
struct TermCensus {
    std::size_t singles = 0;
    std::size_t longer = 0;
    bool ascending = true;
    bool has_weight = false;  ///< a last number that could not be one more neighbour

    bool count(Lines& line) {
        if (line.size() == 0 || !is_number(line.words().back())) return false;
        std::vector<std::int64_t> indices;
        for (const std::string_view word : line.words().first(line.size() - 1)) {
            indices.push_back(short_integer(word).value_or(-1));
            if (indices.back() < 0) return false;
        }
        singles += indices.size() == 1 ? 1 : 0;
        if (indices.size() < 3) return true;
        ++longer;
        ascending = ascending && std::ranges::is_sorted(indices);
        has_weight = has_weight || short_integer(line.words().back()).value_or(0) <= indices.back();
        std::ranges::sort(indices);
        return std::ranges::adjacent_find(indices) == indices.end();
    }
};

}  // namespace

bool is_term_list(const Text& text) {
    if (!text.was_bracketed()) return !dict_of_term_list(text).empty();
    return listed_term(split_outside_brackets(text.literal().substr(1, 4096), ',')[0]) ||
           (text.literal().size() < 4096 && listed_term(inside(text.literal())));
}

Likelihood term_lines_shape(const Text& text) {
    Lines lines(text);
    if (text.is_json_object() || !find_first_term(lines)) return Likelihood::no;
    const bool has_counts = may_be_counts(lines);
    const bool starts_single = lines.size() == 2;
    TermCensus census;
    for (bool more = true; more; more = lines.next()) {
        if (!census.count(lines)) return Likelihood::no;
    }
    if (census.longer == 0) return Likelihood::no;
    // One long line may be a slip in a list of entries, and one short line its header.
    const bool has_header = has_counts || (starts_single && census.singles == 1);
    const bool is_pattern = census.longer > 2 || census.singles > 1;
    return census.ascending && census.has_weight && is_pattern && !has_header ? Likelihood::surely
                                                                              : Likelihood::perhaps;
}

Reading read_terms(const Text& text, const ReadSettings& /*settings*/) {
    if (text.is_json_object() && !is_term_list(text))
        text.fail(0, "it has no list under \"terms\". Check --format.");
    Reading reading = is_term_list(text) ? read_term_list(text) : read_term_lines(text);
    reading.format = "list of terms";
    return reading;
}

}  // namespace qals::io
