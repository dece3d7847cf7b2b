#include "io/constrained/lp_sums.hpp"

namespace qals::io {

Variable LpSums::take_variable() {
    const std::string_view name = in_.take_name();
    if (name.empty()) expected("a variable");
    return model_.variable(name);
}

void LpSums::add_term(double weight) {
    if (in_objective()) return model_.add_to_objective(factors_, weight);
    held_ ? held_->add(factors_, weight) : model_.add_to_row(factors_, weight);
}

LpSums::Side LpSums::read_sum(double scale, Wrapping wrapping) {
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

/// Fills `factors_`, and returns the coefficient.
double LpSums::read_product(bool wraps) {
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
bool LpSums::at_factor(bool wraps) const {
    if (lp_dialect.ends_name[static_cast<unsigned char>(in_.peek())]) return false;
    if (in_.starts_line()) return wraps && !at_heading();
    if (wraps && !in_objective()) return true;
    // A whole model may stand on one line.
    Scanner ahead(in_);
    if (in_objective()) return take_lp_keyword(ahead) != LpSection::rows || !at_heading();
    return !at_label() && !at_heading();
}

std::size_t LpSums::take_power() {
    constexpr std::int64_t highest = 64;
    Scanner ahead(in_);
    const auto power = short_integer(ahead.take_number());
    if (!power || *power < 1 || *power > highest) expected("a power from 1 to 64");
    in_ = ahead;
    return static_cast<std::size_t>(*power);
}

/// Looks ahead for the "/ 2", so that the terms need not be held back.
void LpSums::read_bracket(double scale) {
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

}  // namespace qals::io
