// The LP format of CPLEX, with what Gurobi, Zimpl, PuLP, HiGHS, SCIP and dimod add to it.
#include <cmath>

#include "io/constrained/lp_sections.hpp"
#include "io/constrained/model_builder.hpp"
#include "io/constrained/models.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

/// Applies "value `relation` `limit`" to the bounds of a value.
void apply_relation(Relation relation, double limit, double& lower, double& upper) {
    if (relation != Relation::at_most) lower = limit;
    if (relation != Relation::at_least) upper = limit;
}

Relation mirrored(Relation relation) {
    if (relation == Relation::equal) return relation;
    return relation == Relation::at_most ? Relation::at_least : Relation::at_most;
}

class LpReader {
public:
    LpReader(const Text& text, const Dialect& dialect, std::string_view format)
        : in_(text.body(), dialect),
          model_(text, "LP", in_.line()),
          headings_(model_.names()),
          format_(format),
          spaces_all_(contains(text.body().substr(0, 200), "LP format - for model browsing") ||
                      text.body().starts_with("\\* ")) {}

    ParsedProblem read() {
        while (headings_.section() != LpSection::end) {
            const bool first = headings_.section() == LpSection::start;
            if (!headings_.enter(in_)) expected(first ? "Minimize or Maximize" : "the line End");
            if (in_objective()) {
                read_objective();
            } else {
                while (headings_.section() != LpSection::end && !at_heading()) read_statement();
            }
        }
        if (!in_.at_end()) model_.fail("the file goes on after End. Move this up, or remove it.");
        // What rests on a variable's type had to wait for the lists of types.
        for (const auto& [v, line, cause] : whole_only_) {
            if (model_.declaration(v).is_real())
                model_.fail_at(line, "the real variable " + shown(model_.names()[v]) + cause);
        }
        return model_.finish();
    }

private:
    /// The "b = 1 ->" before a row, or its converse "<-", or both.
    struct Indicator {
        Variable variable;
        bool value;
        bool implies_row;
        bool follows_from_row;
        std::size_t line;
    };

    /// A use of a variable that is refused if it turns out to be real.
    struct WholeOnly {
        Variable variable;
        std::size_t line;
        const char* cause;
    };

    /// What is left of a sum whose terms went to the model.
    struct Side {
        double constant = 0;
        bool has_variables = false;
        bool is_empty = true;
    };
    /// A right side ends with its line, since the next row may start with a sign.
    enum class Wrapping : std::uint8_t { always, never, after_a_variable };

    [[noreturn]] void expected(std::string_view what) const {
        model_.fail_expecting(what, in_.excerpt());
    }
    [[nodiscard]] bool at_heading() const { return headings_.ends_section(in_); }
    [[nodiscard]] bool at_label() const { return !Scanner(in_).take_label().empty(); }
    [[nodiscard]] bool in_objective() const { return headings_.section() <= LpSection::maximize; }
    bool take_infinity() { return in_.take_word("inf") || in_.take_word("infinity"); }

    void read_statement() {
        switch (headings_.section()) {
            case LpSection::rows:
            case LpSection::cuts:
                return read_row();
            case LpSection::bounds:
                return read_bound();
            case LpSection::integers:
                model_.declaration(take_variable()).integer = true;
                return;
            case LpSection::binaries:
                model_.declaration(take_variable()).binary = true;
                return;
            case LpSection::semi_continuous:
            case LpSection::semi_integers: {
                Declaration& stated = model_.declaration(take_variable());
                stated.semi = true;
                stated.integer |= headings_.section() == LpSection::semi_integers;
                return;
            }
            case LpSection::sos:
                return read_sos();
            case LpSection::general_constraints:
                model_.fail_unsupported("general constraints", "State them as ordinary rows");
            case LpSection::piecewise:
                model_.fail_unsupported("piecewise-linear functions",
                                        "Give each piece a binary variable");
            default:
                model_.fail_unsupported("scenarios", "Write each as a file of its own");
        }
    }

    void read_objective() {
        if (has_objective_ || in_.excerpt().starts_with("multi-objective"))
            model_.refuse_objectives();
        has_objective_ = true;
        model_.set_sense(headings_.section() == LpSection::maximize ? Sense::max : Sense::min);
        if (!in_.starts_line() || !at_heading()) in_.take_label();
        if (!at_heading()) read_sum(1, Wrapping::always);
        if (at_heading()) return;
        if (at_label()) model_.refuse_objectives();
        expected("a sign or Subject To");
    }

    /// The start of a set, as in "name: S1::", or a member of the latest, as in "x:2".
    void read_sos() {
        for (const bool named : {false, true}) {
            Scanner ahead(in_);
            const std::string_view name = named ? ahead.take_label() : "";
            const bool single = ahead.take_word("s1");
            if (!(single || ahead.take_word("s2")) || !ahead.take(":") || !ahead.take(":"))
                continue;
            in_ = ahead;
            return model_.open_set(single ? SpecialSet::Type::sos1 : SpecialSet::Type::sos2, name);
        }
        if (!model_.has_set()) expected("S1:: or S2::");
        const Variable member = take_variable();
        if (!in_.take(":")) expected("a colon and a weight");
        model_.add_to_set(member, take_limit());
    }

    std::optional<Indicator> take_indicator() {
        Scanner ahead(in_);
        const std::string_view name = ahead.take_name();
        if (name.empty() || !ahead.take("=")) return std::nullopt;
        const std::string_view value = ahead.take_number();
        const bool both = ahead.take("<->");
        const bool converse = !both && ahead.take("<-");
        if ((value != "0" && value != "1") || !(both || converse || ahead.take("->")))
            return std::nullopt;
        const Variable indicator = model_.variable(name);
        in_ = ahead;
        return Indicator{indicator, value == "1", !converse, both || converse, in_.line()};
    }

    void read_row() {
        const std::string name(in_.take_label());
        const std::optional<Indicator> condition = take_indicator();
        // A user cut only speeds up a MIP solver, and by contract removes no answer.
        const bool is_cut = headings_.section() == LpSection::cuts;
        held_ = condition || is_cut ? std::optional(Polynomial()) : std::nullopt;
        const Side left = read_sum(1, Wrapping::always);
        const auto relation = in_.take_relation();
        if (!relation) expected("a sign, <=, >= or =");
        const bool reversed = !left.has_variables && !left.is_empty;
        const Side right =
            reversed ? read_sum(1, Wrapping::after_a_variable) : read_sum(-1, Wrapping::never);
        if (right.is_empty) expected("a number");
        const auto limit = [&](double outer, double inner) {
            return widened_to_infinity(model_.sum(outer, -inner));
        };
        double lower = -unbounded;
        double upper = unbounded;
        if (reversed) {
            apply_relation(mirrored(*relation), limit(left.constant, right.constant), lower, upper);
        } else {
            apply_relation(*relation, limit(right.constant, left.constant), lower, upper);
        }
        if (const auto second = in_.take_relation()) {
            if (!reversed || second != relation || relation == Relation::equal || condition)
                model_.fail("this row has two senses. Write a range as 1 <= x + y <= 2.");
            apply_relation(*second, limit(take_limit(), right.constant), lower, upper);
        }
        if (!in_.starts_line() && !at_heading() && !at_label()) expected("the end of the row");
        if (!held_) return model_.close_row(name, lower, upper);
        if (is_cut) return;
        if (condition->implies_row)
            model_.add_row_if(condition->variable, condition->value, name, *held_, {lower, upper});
        if (condition->follows_from_row) add_converse(*condition, name, {lower, upper});
    }

    /// At the indicator's other value the row must fail. In whole numbers it then misses by 1 or
    /// more, which for an equality is to say that the square of its miss is at least 1.
    void add_converse(const Indicator& condition, const std::string& name, Interval allowed) {
        const double side = std::isinf(allowed.least) ? 1 : -1;
        const bool squared = allowed.least == allowed.most;
        Polynomial row = *held_;
        double scale = 1;
        double heaviest = std::abs(side > 0 ? allowed.most : allowed.least);
        for (std::size_t k = 0; k < row.size(); ++k) {
            for (const Variable v : row[k].factors) {
                whole_only_.push_back({v, condition.line,
                                       " stands after <- or <->, which would need a strict "
                                       "inequality. State each direction with ->."});
            }
            scale = std::max(scale, decimal_scale(row[k].weight).value_or(unbounded));
            heaviest = std::max(heaviest, std::abs(row[k].weight));
        }
        constexpr std::size_t most_squared_terms = 300;
        if (!(std::pow(scale * heaviest, squared ? 2 : 1) < most_decimal_units) ||
            (squared && row.size() > most_squared_terms)) {
            model_.fail_unsupported(
                "<- or <-> before long numbers, or an equality of over 300 terms",
                "State each direction with ->");
        }
        const double limit = side * scale * (side > 0 ? allowed.most : allowed.least);
        const double rounding = negligible + few_roundings * std::abs(limit);
        const double last_allowed = std::floor(limit + rounding);
        if (squared && limit - last_allowed > rounding) return;  // no values meet it
        row.add({}, -side * last_allowed / scale);
        Polynomial miss;
        for (std::size_t k = 0; k < row.size(); ++k) {
            const double weight = std::round(scale * row[k].weight);
            if (!squared) miss.add(row[k].factors, side * weight);
            for (std::size_t l = k; squared && l < row.size(); ++l) {
                Indices factors(row[k].factors.begin(), row[k].factors.end());
                factors.insert(factors.end(), row[l].factors.begin(), row[l].factors.end());
                miss.add(factors, (l == k ? 1 : 2) * weight * std::round(scale * row[l].weight));
            }
        }
        model_.add_row_if(condition.variable, !condition.value,
                          name.empty() ? "" : name + "_converse", std::move(miss), {1, unbounded});
    }

    double take_limit() {
        const double sign = in_.take_signs();
        if (take_infinity()) return sign * unbounded;
        const std::string_view digits = in_.take_number();
        if (digits.empty()) expected("a number");
        return sign * model_.bound(digits);
    }

    void read_bound() {
        Scanner ahead(in_);
        const std::string_view word = ahead.take_name();
        std::optional<Relation> before;
        double limit = 0;
        if (word.empty() || is_one_of(word, {"inf", "infinity"})) {
            limit = take_limit();
            before = in_.take_relation();
            if (!before) expected("<=, >= or =");
        }
        Declaration& stated = model_.declaration(take_variable());
        if (before) apply_relation(mirrored(*before), limit, stated.lower, stated.upper);
        if (const auto after = in_.take_relation()) {
            apply_relation(*after, take_limit(), stated.lower, stated.upper);
        } else if (!before) {
            if (!in_.take_word("free")) expected("<=, >=, = or free");
            stated.lower = -unbounded;
            stated.upper = unbounded;
        }
    }

    // The algebra: sums of products, which go into the objective or the open row.

    /// Whether `name` has no blank between it and a number before it or an operator after it.
    [[nodiscard]] bool touches_algebra(std::string_view name) const {
        const char* const after = name.data() + name.size();
        return is_digit(*(name.data() - 1)) || (!in_.at_end() && contains("+-*", {after, 1}));
    }

    Variable take_variable() {
        const std::string_view name = in_.take_name();
        if (name.empty()) expected("a variable");
        const Variable v = model_.variable(name);
        if (spaces_all_ && headings_.section() <= LpSection::cuts && touches_algebra(name)) {
            whole_only_.push_back({v, in_.line(),
                                   " may be part of a longer name. If it is, give that name a line "
                                   "under Bounds, and otherwise set it between blanks."});
        }
        return v;
    }

    Side read_sum(double scale, Wrapping wrapping) {
        Side side;
        const auto wraps = [&] {
            return wrapping == Wrapping::always ||
                   (wrapping == Wrapping::after_a_variable && side.has_variables);
        };
        if (in_.at_relation()) return side;
        side.is_empty = false;
        do {
            const double sign = in_.take_signs();
            if (in_.take("[")) {
                read_bracket(sign * scale);
                side.has_variables = true;
                continue;
            }
            const double weight = sign * read_product(wraps());
            if (factors_.empty() && !in_objective()) {
                side.constant = model_.sum(side.constant, weight);
            } else {
                side.has_variables = true;
                add_term(weight * scale);
            }
        } while (in_.at_sign() && (wraps() || !in_.starts_line()));
        return side;
    }

    void add_term(double weight) {
        if (in_objective()) return model_.add_to_objective(factors_, weight);
        held_ ? held_->add(factors_, weight) : model_.add_to_row(factors_, weight);
    }

    /// Fills `factors_`, and returns the coefficient.
    double read_product(bool wraps) {
        factors_.clear();
        const std::string_view digits = in_.take_number();
        if (digits.empty() && !in_objective() && take_infinity()) return unbounded;
        const double weight = digits.empty() ? 1 : model_.number(digits);
        if (!digits.empty() && !in_.take("*") && !at_factor(wraps)) return weight;
        do {
            const Variable factor = take_variable();
            factors_.insert(factors_.end(), in_.take("^") ? take_power() : 1, factor);
        } while (in_.take("*"));
        return weight;
    }

    /// Whether the number just read is a coefficient, and not a constant.
    [[nodiscard]] bool at_factor(bool wraps) const {
        if (lp_dialect.ends_name[static_cast<unsigned char>(in_.peek())]) return false;
        if (in_.starts_line()) return wraps && !at_heading();
        if (wraps && !in_objective()) return true;
        // A whole model may stand on one line.
        Scanner ahead(in_);
        if (in_objective()) return take_lp_keyword(ahead) != LpSection::rows || !at_heading();
        return !at_label() && !at_heading();
    }

    std::size_t take_power() {
        constexpr std::int64_t highest = 64;
        Scanner ahead(in_);
        const auto power = short_integer(ahead.take_number());
        if (!power || *power < 1 || *power > highest) expected("a power from 1 to 64");
        in_ = ahead;
        return static_cast<std::size_t>(*power);
    }

    /// Looks ahead for the "/ 2", so that the terms need not be held back.
    void read_bracket(double scale) {
        Scanner after(in_);
        while (!after.at_end() && after.peek() != ']') after.skip_token();
        double divisor = 1;
        if (after.take("]") && after.take("/")) {
            const std::string_view found = after.excerpt();
            const std::string_view digits = after.take_number();
            divisor = digits.empty() ? 0 : model_.number(digits);
            if (divisor != 2) model_.fail_expecting("2 after '] /'", found);
        } else if (in_objective() && format_ != "lp-gurobi") {
            if (format_ != "lp-cplex") {
                model_.fail(
                    "the objective's [ ] has no / 2 after it. Pass --format lp-cplex to halve its "
                    "terms all the same, or --format lp-gurobi to count them in full.");
            }
            divisor = 2;
        }
        for (bool first = true; in_.peek() != ']'; first = false) {
            if (!first && !in_.at_sign()) expected("a sign or ]");
            const double sign = in_.take_signs();
            const double weight = read_product(true);
            if (factors_.empty()) expected("a variable");
            add_term(sign * weight * scale / divisor);
        }
        in_ = after;
    }

    Scanner in_;
    ModelBuilder model_;
    LpHeadings headings_;
    /// If it is set, the terms of a row go here and not to the model.
    std::optional<Polynomial> held_;
    std::string_view format_;  ///< from --format
    bool spaces_all_;          ///< PuLP or Gurobi wrote it, so algebra stands between blanks
    Indices factors_;
    std::vector<WholeOnly> whole_only_;
    bool has_objective_ = false;
};

bool looks_like_lp(const Text& text) {
    Scanner in(text.body(), lp_dialect);
    const auto section = take_lp_keyword(in);
    if (!section || section > LpSection::rows) return false;
    // A table may have a title such as "Max cut".
    if (text.has_extension(".lp") || (in.starts_line() && !in.take_label().empty())) return true;
    while (!in.at_end()) {
        const bool starts_line = in.starts_line();
        const auto next = is_letter(in.peek()) ? take_lp_keyword(in) : std::nullopt;
        if (next == LpSection::rows || (next && starts_line)) return true;
        if (!next) in.skip_token();
    }
    return false;
}

}  // namespace

ParsedProblem read_lp(const Text& text, const ReadSettings& settings) {
    refuse_lp_solve(text);
    const NameTable odd_names = odd_lp_names(text.body());
    Dialect dialect = lp_dialect;
    if (odd_names.size() > 0) dialect.odd_names = &odd_names;
    return LpReader(text, dialect, settings.format).read();
}

Claim sniff_lp(const Clues& clues) {
    // "min:" also opens OPB and lp_solve's dialect.
    const bool is_other = sniff_opb(clues).grounds != Grounds::none;
    return claim_if(!is_other && looks_like_lp(clues.text), Grounds::syntax);
}

}  // namespace qals::io
