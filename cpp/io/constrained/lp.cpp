// The LP format of CPLEX, with what Gurobi, Zimpl, PuLP, HiGHS, SCIP and dimod add to it.
#include <cmath>

#include "io/constrained/detect_model.hpp"
#include "io/constrained/lp_sums.hpp"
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

class LpReader : LpSums {
public:
    explicit LpReader(const Text& text) : LpSums(text) {}

    Reading read() {
        while (headings_.section() != LpSection::end) {
            const bool first = headings_.section() == LpSection::start;
            if (!headings_.enter(in_)) expected(first ? "Minimize or Maximize" : "the line End");
            if (in_objective()) {
                read_objective();
            } else {
                while (headings_.section() != LpSection::end && !at_heading()) read_statement();
            }
        }
        if (!in_.at_end()) model_.warn("what follows End is ignored.");
        for (const Variable v : indicators_) {
            const Declaration& stated = model_.declaration(v);
            if (stated.binary || (stated.lower >= 0 && stated.upper <= 1)) continue;
            model_.fail("the indicator " + shown(model_.names()[v]) +
                        " is not binary. List it under Binary.");
        }
        return model_.finish();
    }

private:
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

    void read_condition() {
        condition_.reset();
        Scanner ahead(in_);
        const std::string_view name = ahead.take_name();
        if (name.empty() || !ahead.take("=")) return;
        const std::string_view value = ahead.take_number();
        if (value != "0" && value != "1") return;
        if (ahead.take("<-"))
            model_.fail_unsupported("indicators with <- or <->", "State them with ->");
        if (!ahead.take("->")) return;
        condition_ = {model_.variable(name), value == "1"};
        indicators_.push_back(condition_->indicator);
        in_ = ahead;
    }

    void read_row() {
        const std::string_view name = in_.take_label();
        read_condition();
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
            if (!reversed || second != relation || relation == Relation::equal || condition_)
                model_.fail("this row has two senses. Write a range as 1 <= x + y <= 2.");
            apply_relation(*second, limit(take_limit(), right.constant), lower, upper);
        }
        if (!in_.starts_line() && !at_heading() && !at_label()) expected("the end of the row");
        close_row(name, lower, upper);
    }

    void close_row(std::string_view name, double lower, double upper) {
        if (headings_.section() == LpSection::cuts) return;
        const double limit = std::isinf(lower) ? upper : lower;
        if (condition_ && !std::isinf(limit)) {
            add_constant(-limit);
            lower -= limit;
            upper -= limit;
        }
        model_.close_row(name, lower, upper);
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

}  // namespace

Reading read_lp(const Text& text, const ReadSettings& /*settings*/) {
    refuse_lp_solve(text);
    return LpReader(text).read();
}

}  // namespace qals::io
