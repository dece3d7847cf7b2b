// A comment counts only if it is a statement, such as "# undirected graph" or "# offset: 5", which
// has a keyword and no other word that could change its meaning. Prose decides nothing, and nor
// does a label.
#include "io/heading.hpp"

#include <cmath>

#include "io/formats/readers.hpp"
#include "io/limits.hpp"
#include "io/meaning.hpp"

namespace qals::io {
namespace {

bool is_filler(std::string_view word) {
    return is_one_of(
        word,
        {"a",      "an",       "the",     "this",     "these",     "all",        "is",
         "are",    "of",       "on",      "with",     "in",        "d",          "x",
         "model",  "problem",  "list",    "matrix",   "graph",     "network",    "instance",
         "format", "file",     "edges",   "arcs",     "roads",     "streets",    "weighted",
         "random", "lattice",  "chain",   "glass",    "way",       "couplings",  "unweighted",
         "signed", "positive", "sense",   "energy",   "fields",    "objective",  "posweighted",
         "term",   "mac",      "library", "vertices", "variables", "hamiltonian"});
}

/// Whether all words of `clause` are `keywords` or fillers, and one at least is a keyword.
bool states(std::string_view clause, Names keywords) {
    return mentions(clause, keywords) && std::ranges::all_of(plain_words(clause), [&](auto word) {
               return is_filler(word) || is_one_of(word, keywords);
           });
}

/// Whether a line names its columns like "i,j,J" or "spin1,spin2,coupling".
bool names_couplings(const Cells& names) {
    if (names.size() < 3 || names.size() > 5) return false;
    const auto has = [&](std::string_view name) { return std::ranges::count(names, name) > 0; };
    const auto is_spin = [](std::string_view name) { return is_one_of(name, {"spin"}); };
    if (has("i") && has("j") && has("J")) return true;
    if (std::ranges::count_if(names, is_spin) == 2 && is_spin(names[0]) &&
        is_one_of(names.back(), {"coupling", "strength", "weight", "value", "w"}))
        return true;
    const std::string_view before = names[names.size() - 2];
    if (is_one_of(before, {"j"}) && is_one_of(names.back(), {"ij"})) return true;
    const bool is_end = is_one_of(before, second_end_names) || is_one_of(before, {"spin", "node"});
    return is_end && is_one_of(names.back(), {"j", "jij"});
}

/// An offset or a scale, in each clause of a line such as "Ising, offset: 2". Outside a comment
/// it could be a variable's name and weight.
void take_constants(std::string_view line, bool is_comment, Heading& heading) {
    for (const std::string_view word : plain_words(line)) {
        const bool is_scale = is_one_of(word, {"scale"});
        if (!is_scale && !is_one_of(word, {"offset", "constant"})) continue;
        std::string_view before(line.data(), word.data() + word.size());
        std::string_view after = trimmed(line.substr(before.size()), " \t:=,;");
        if (const auto next = after.substr(0, after.find_first_of(" :="));
            is_one_of(next, {"factor", "term", "is", "of"}))
            after = trimmed(after.substr(next.size()), " \t:=");
        const std::string_view value = trimmed(after.substr(0, after.find_first_of(" \t")), ",;");
        if (!is_number(value)) continue;
        before.remove_prefix(before.find_last_of(",;") + 1);
        const bool ends_clause = after.size() == value.size() || after[value.size()] != ' ';
        std::string_view& stated = is_scale ? heading.scale : heading.offset;
        if (is_comment && ends_clause && stated.empty() &&
            states(before, {"offset", "constant", "scale"})) {
            stated = value;
        } else if (value != (is_scale ? "1" : "0")) {
            heading.constant_prose = line;
        }
    }
}

/// The line's first clause is the statement, and what follows may explain it.
void take_statement(std::string_view line, Heading& heading) {
    const std::string lower = lowered(line);
    const std::string clause = lower.substr(0, lower.find_first_of(":,;("));
    const bool denied =
        is_one_of(trimmed(lower.substr(clause.size()), " :,;"), {"no", "false", "0"});
    const bool negated = denied || mentions(clause, {"no", "non", "not"});
    const bool also_bits = mentions(lower, {"qubo", "binary", "boolean", "cut", "maxcut", "not"}) ||
                           contains_any(lower, {"{0,1}", "{0, 1}", " 0/1"});
    if (states(clause, {"ising", "spin", "spins", "spinglass"}) && !also_bits && !denied) {
        heading.spins = true;
    } else if (!negated &&
               (mentions(lower, {"ising", "spinglass"}) ||
                contains_any(lower, {"spin glass", "spin-glass", "s_i s_j", "s_i*s_j"}))) {
        heading.ising_prose = line;
    }
    // SNAP heads some symmetric lists "Directed graph (each unordered pair of nodes is saved
    // once)". KONECT writes "% sym" and "% asym".
    if (states(clause, {"directed", "asym"}) ||
        (states(clause, {"one"}) && mentions(clause, {"way"})))
        heading.directed = !denied && !mentions(lower, {"unordered"});
    if (states(clause, {"undirected", "sym"}) ||
        (states(clause, {"two"}) && mentions(clause, {"way"})))
        heading.directed = denied;
    const bool has_sense = mentions(clause, {"sense", "objective"}) && !is_digit(lower.back());
    const bool has_formula =
        contains_any(lower, {"x^t", "x'q", "xqx", "q x", "qx", "f(x)", "sum_"});
    for (const Sense sense : {Sense::max, Sense::min}) {
        const std::string stem = sense == Sense::max ? "max" : "min";
        if (states(lower, {stem + "imize", stem + "imise"}) || (has_sense && states(lower, {stem})))
            heading.sense = sense;
        // "Max cut" and "maximum clique" name problems whose QUBOs are minimised.
        if (contains_any(lower, {stem + "imiz", stem + "imis"}) ||
            ((has_sense || has_formula) && mentions(lower, {stem, stem + "imum"})))
            (sense == Sense::max ? heading.max_prose : heading.min_prose) = line;
    }
    if (states(clause, {"qubo"})) heading.qubo = true;
    if (states(clause, {"mqlib", "qubo"}) && contains(clause, "mqlib")) heading.library = "mqlib";
    if (states(clause, {"biq", "biqmac", "qubo"}) && contains(clause, "biq"))
        heading.library = "biqmac";
}

void take_line_of_heading(const Text& text, std::string_view written, Heading& heading) {
    const std::string_view whole = trimmed(written, " \t\r,;\"");
    const std::string_view line = without_comment_mark(whole);
    if (is_one_of(line.substr(0, 5), {"qals "})) return;
    heading.coupling_columns = heading.coupling_columns || names_couplings(plain_words(line));
    // A line that is divided as the rows are holds labels, unless it is spaced as a sentence is.
    const std::size_t cells =
        text.delimiter() == ' ' || line != whole ? 1 : split_row(text, 0, written).size();
    const bool has_labels = cells > 1 && !contains(whole, ", ");
    if (!has_labels) take_statement(line, heading);
    if (!has_labels || cells == 2) take_constants(line, line != whole, heading);
}

/// The comment "# vartype=SPIN" that dimod can write, which it allows among the entries too.
void take_vartype(const Text& text, Heading& heading) {
    const bool is_rewritten = text.is_literal() || text.was_bracketed();
    std::string_view rest = is_rewritten ? text.heading() : text.body().substr(0, sample_bytes);
    while (!rest.empty()) {
        const std::string_view line = take_line(rest);
        const std::string lower = lowered(line);
        const std::size_t at = lower.find("vartype");
        if (at == nowhere || lower.find_first_of("=:", at) > at + 8 ||
            contains(lower, "qals label"))
            continue;
        heading.spins = contains(lower.substr(at), "spin");
        heading.bits = !heading.spins;
        if (heading.spins || contains(lower.substr(at), "binary")) return;
        text.fail(text.line_of(line), "this vartype is neither BINARY nor SPIN. Correct it.");
    }
}

void take_directive(const Text& text, const Text::Directive& directive, Heading& heading) {
    const auto& [key, value] = directive;
    const bool greatest = is_one_of(value, {"max", "maximize", "maximise", "maximum"});
    if (is_one_of(key, {"sense"}) &&
        (greatest || is_one_of(value, {"min", "minimize", "minimise", "minimum"}))) {
        heading.ordered_sense = greatest ? Sense::max : Sense::min;
    } else if (is_one_of(key, {"format"})) {
        heading.format = lowered(value);
    } else if (is_one_of(key, {"offset", "scale"}) && !value.empty()) {
        (is_one_of(key, {"scale"}) ? heading.scale : heading.offset) = value;
        heading.constant_prose = {};
        heading.orders_constant = true;
    } else if (!is_one_of(key, {"label"})) {
        text.fail(
            text.line_of(key),
            "after 'qals' a comment takes 'sense max', 'sense min', 'format NAME', 'offset V' "
            "or 'scale V'. Correct it, or start it with another word.");
    }
}

void apply_constants(const Text& text, const Heading& heading, ParsedProblem& reading) {
    if (!heading.constant_prose.empty()) {
        text.fail(text.line_of(heading.constant_prose),
                  "this may give the objective an offset or a scale. Say so with a comment '# qals "
                  "offset V' or '# qals scale V', or deny it with '# qals offset 0'.");
    }
    const auto value_of = [&](std::string_view word, double otherwise) {
        return word.empty() ? otherwise : text.number(word, text.line_of(word));
    };
    const double offset = value_of(heading.offset, 0);
    const double scale = value_of(heading.scale, 1);
    auto* const model = std::get_if<Quadratic>(&reading.data);
    if (scale != 1 && (model == nullptr || offset != 0 || model->offset != 0)) {
        text.fail(text.line_of(heading.scale),
                  "it is unclear what this scale applies to. Multiply it into the numbers.");
    }
    if (offset != 0 && model == nullptr)
        std::get<Constrained>(reading.data).objective.add({}, offset);
    if (model == nullptr) return;
    if (model->offset == 0) model->offset = offset;  // or else the comment repeats the data's own
    if (scale == 1) return;
    const auto multiply = [&](double& weight) {
        const double lost = std::fma(weight, scale, -(weight * scale));
        if (std::abs(lost) >= 1)
            text.fail(0, "its scale would round a weight beyond 2^53. Lower it.");
        weight *= scale;
    };
    for (double& weight : model->linear) multiply(weight);
    for (Term& term : model->terms) multiply(term.weight);
    reading.remarks.push_back("scaled by " + number_text(scale));
}

}  // namespace

Heading read_heading(const Text& text) {
    Heading heading;
    for (std::string_view rest = text.heading(); !rest.empty();)
        take_line_of_heading(text, take_line(rest), heading);
    // Comments under the data count as those above it do.
    std::string_view rest = text.was_bracketed() ? "" : trimmed(text.body());
    for (std::size_t at = rest.rfind('\n'); at != nowhere && at >= text.heading().size();
         at = rest.rfind('\n')) {
        const std::string_view line = trimmed(rest.substr(at));
        if (!line.empty() && !text.is_comment(line, 0)) break;
        take_line_of_heading(text, line, heading);
        rest = rest.substr(0, at);
    }
    heading.qubo =
        heading.qubo || mentions(text.name().substr(text.name().rfind('/') + 1), {"qubo"});
    heading.spins = heading.spins || heading.coupling_columns || text.has_extension(".ising");
    take_vartype(text, heading);
    for (const Text::Directive& directive : text.directives())
        take_directive(text, directive, heading);
    return heading;
}

void settle_vartype(const Text& text, const Heading& heading, ReadSettings& settings) {
    if (!may_be_polynomial(settings.kind)) return;
    if (heading.bits && settings.spin) text.fail(0, "it states vartype BINARY. Leave out --spin.");
    if (!heading.spins) return;
    settings.spin = true;
    settings.kind = settings.kind.value_or(Kind::qubo);
}

void apply_statements(const Text& text, const Heading& heading, const ReadSettings& settings,
                      ParsedProblem& reading) {
    if (settings.kind == Kind::tsp) return;
    if (!reading.is_fully_defined) apply_constants(text, heading, reading);
    const bool may_be_ising =
        reading.leeway == Leeway::kind || std::holds_alternative<Constrained>(reading.data);
    if (heading.bits) reading.leeway = Leeway::none;
    const bool is_named = heading.qubo || !settings.format.empty();
    if (is_named && reading.leeway == Leeway::kind) reading.leeway = Leeway::vartype;
    if (settings.spin && reading.leeway != Leeway::none) apply_spin_flag(text.name(), reading);
    if (reading.is_fully_defined) return;
    if (!heading.ising_prose.empty() && may_be_ising && !settings.kind && !heading.bits &&
        !heading.qubo) {
        text.fail(
            text.line_of(heading.ising_prose),
            "this speaks of an Ising model, but may not describe the file. Pass --spin for -1 "
            "and +1, --problem qubo for 0 and 1, or --problem maxcut.");
    }
    std::string formula = lowered(text.heading());
    std::erase(formula, ' ');
    const std::string_view against =
        reading.sense == Sense::min ? heading.max_prose : heading.min_prose;
    const bool is_settled = settings.kind == Kind::maxcut || !heading.library.empty() ||
                            is_one_of(settings.format, {"gset", "biqmac", "mqlib", "orlib"});
    if (heading.sense) {
        reading.sense = *heading.sense;
        reading.sense_question.clear();
    } else if (settings.spin &&
               contains_any(formula, {"=-sum", "=-\\sum", "=-j", "=-Σ", "=-∑", "=-1/2"})) {
        reading.sense_question =
            "its heading puts a minus before the sum, and qals puts none. For that ground state "
            "pass --maximize and negate the objective, or else pass --minimize.";
    } else if (!against.empty() && !is_settled) {
        const bool may_be_graph = reading.leeway == Leeway::kind && !settings.kind;
        reading.sense_question = shown(against) +
                                 " may give the objective's sense. Pass --maximize or --minimize" +
                                 (may_be_graph ? ", or --problem maxcut for a graph." : ".");
    }
}

}  // namespace qals::io
