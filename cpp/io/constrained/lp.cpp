// The LP format of CPLEX, with what Gurobi, Zimpl, PuLP, HiGHS, SCIP and dimod add to it.
#include <cmath>

#include "io/constrained/lp_sums.hpp"
#include "io/constrained/models.hpp"
#include "io/text/strings.hpp"
#include "model/interval.hpp"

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

class LpReader : LpSums {
public:
    LpReader(const Text& text, const Dialect& dialect, std::string_view format)
        : LpSums(text, dialect, format) {}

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
        for (const Variable v : indicators_) {
            const Declaration& stated = model_.declaration(v);
            if (stated.binary || (stated.lower >= 0 && stated.upper <= 1)) continue;
            model_.fail("the indicator " + shown(model_.names()[v]) +
                        " is not binary. List it under Binary.");
        }
        return model_.finish();
    }

private:
    /// The "b = 1 ->" before a row, or its converse "<-", or both.
    struct Condition {
        Variable indicator;
        bool value;
        bool implies_row;
        bool follows_from_row;
    };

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
                model_.fail_unsupported("semi-continuous variables",
                                        "Switch each with a binary variable, or use HiGHS or SCIP");
            case LpSection::sos:
                model_.fail_unsupported("SOS constraints",
                                        "State them as rows over binary variables, or use SCIP");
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
        const auto refuse = [&] {
            model_.fail_unsupported("several objectives", "Keep one, or add them up with weights");
        };
        if (has_objective_ || in_.excerpt().starts_with("multi-objective")) refuse();
        has_objective_ = true;
        model_.set_sense(headings_.section() == LpSection::maximize ? Sense::max : Sense::min);
        if (!in_.starts_line() || !at_heading()) in_.take_label();
        if (!at_heading()) read_sum(1, Wrapping::always);
        if (at_heading()) return;
        if (at_label()) refuse();
        expected("a sign or Subject To");
    }

    std::optional<Condition> take_condition() {
        Scanner ahead(in_);
        const std::string_view name = ahead.take_name();
        if (name.empty() || !ahead.take("=")) return std::nullopt;
        const std::string_view value = ahead.take_number();
        const bool both = ahead.take("<->");
        const bool converse = !both && ahead.take("<-");
        if ((value != "0" && value != "1") || !(both || converse || ahead.take("->")))
            return std::nullopt;
        indicators_.push_back(model_.variable(name));
        in_ = ahead;
        return Condition{indicators_.back(), value == "1", !converse, both || converse};
    }

    void read_row() {
        const std::string name(in_.take_label());
        const std::optional<Condition> condition = take_condition();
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
            add_row_if(condition->indicator, condition->value, name, *held_, {lower, upper});
        if (condition->follows_from_row) add_converse(*condition, name, {lower, upper});
    }

    /// Multiplies the row by the indicator b, or by 1 - b, so that otherwise it reads 0 = 0.
    void add_row_if(Variable indicator, bool value, const std::string& name, Polynomial terms,
                    Interval allowed) {
        double limit = std::isinf(allowed.least) ? allowed.most : allowed.least;
        if (std::isinf(limit)) limit = 0;
        terms.add({}, -limit);
        for (std::size_t k = 0; k < terms.size(); ++k) {
            Indices factors(terms[k].factors.begin(), terms[k].factors.end());
            if (!value) model_.add_to_row(factors, terms[k].weight);
            factors.push_back(indicator);
            model_.add_to_row(factors, value ? terms[k].weight : -terms[k].weight);
        }
        model_.close_row(name, allowed.least - limit, allowed.most - limit);
    }

    /// At the indicator's other value the row must fail. In whole numbers it then misses by 1 or
    /// more, which for an equality is to say that the square of its miss is at least 1.
    void add_converse(const Condition& condition, const std::string& name, Interval allowed) {
        const double side = std::isinf(allowed.least) ? 1 : -1;
        const bool squared = allowed.least == allowed.most;
        Polynomial row = *held_;
        double scale = 1;
        double heaviest = std::abs(side > 0 ? allowed.most : allowed.least);
        for (std::size_t k = 0; k < row.size(); ++k) {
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
        add_row_if(condition.indicator, !condition.value, name.empty() ? "" : name + "_converse",
                   std::move(miss), {1, unbounded});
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

    Indices indicators_;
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
