// Roussel and Manquinho, "Input/output format and solver requirements for the competitions of
// pseudo-Boolean solvers": OPB, and WBO for soft rows.
#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>

#include "io/constrained/model_builder.hpp"
#include "io/constrained/models.hpp"
#include "io/constrained/scanner.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

constexpr Dialect opb_dialect('*', "+-*:;<>=[]~!^|&");

/// The count after `key` in the first line, as in "* #variable= 5 #constraint= 4", or 0.
std::size_t opb_header_count(std::string_view body, std::string_view key) {
    const std::string_view line = body.substr(0, body.find('\n'));
    const std::size_t at = line.find(key);
    if (!line.starts_with('*') || at == nowhere) return 0;
    Scanner value(line.substr(at + key.size()), opb_dialect);
    return static_cast<std::size_t>(short_integer(value.take_number()).value_or(0));
}

/// What follows `key` and a colon in the leading comments, or nothing.
std::string_view opb_comment_value(std::string_view body, std::string_view key) {
    while (body.starts_with('*')) {
        const std::string_view line = take_line(body);
        if (trimmed(line.substr(0, line.find(':')), "* ") == key && contains(line, ":"))
            return trimmed(line.substr(line.find(':') + 1));
    }
    return {};
}

/// Whether the variables are among x1 to x`count`, as the competitions require.
bool has_standard_names(Scanner in, std::size_t count) {
    while (!in.at_end()) {
        const std::string_view name = in.take_name();
        if (name.empty()) {
            in.skip_token();
        } else if (!in.take(":")) {
            const auto index = static_cast<std::size_t>(short_integer(name.substr(1)).value_or(0));
            if (name[0] != 'x' || index == 0 || index > count || name[1] == '0') return false;
        }
    }
    return true;
}

class OpbReader {
public:
    explicit OpbReader(const Text& text)
        : body_(text.body()), in_(body_, opb_dialect), model_(text, "OPB", in_.line()) {}

    ParsedProblem read() {
        const std::size_t declared = opb_header_count(body_, "#variable=");
        if (declared > 0 && declared <= body_.size() && has_standard_names(in_, declared)) {
            for (std::size_t k = 1; k <= declared; ++k) binary_named("x" + std::to_string(k));
        }
        read_objective();
        std::size_t rows = 0;
        for (; !in_.at_end(); ++rows) read_row();
        const std::size_t promised = opb_header_count(body_, "#constraint=");
        if (rows < promised)
            model_.fail_truncated("the last of the " + counted(promised, "row") + " in its header");
        ParsedProblem reading = model_.finish();
        if (total_cost_ >= top_cost_) std::get<Constrained>(reading.data).top_cost = top_cost_;
        return reading;
    }

private:
    using Adder = std::function<void(std::span<const Variable>, double)>;
    /// The values that a sum can take.
    struct Reach : Interval {
        bool whole = true;
    };

    [[noreturn]] void expected(std::string_view what) const {
        model_.fail_expecting(what, in_.excerpt());
    }
    void require(std::string_view symbol) {
        if (!in_.take(symbol)) expected("'" + std::string(symbol) + "'");
    }
    double take_value() {
        const double sign = in_.take_signs();
        const std::string_view digits = in_.take_number();
        if (digits.empty()) expected("a number");
        return sign * model_.number(digits);
    }
    Variable binary_named(std::string_view name) {
        const Variable v = model_.variable(name);
        model_.declaration(v).binary = true;
        return v;
    }

    void read_objective() {
        Scanner ahead(in_);
        const std::string_view label = ahead.take_label();
        if (!is_one_of(label, {"min", "max", "soft"})) return;
        in_ = ahead;
        if (!is_one_of(label, {"soft"})) {
            read_scaled_objective(is_one_of(label, {"max"}));
        } else if (in_.peek() != ';') {
            top_cost_ = take_value();
        }
        require(";");
    }

    /// SCIP minimises whole numbers, and says in comments how they give the user's objective.
    void read_scaled_objective(bool maximised) {
        const std::string_view scale_text = opb_comment_value(body_, "Obj. scale");
        const std::string_view offset_text = opb_comment_value(body_, "Obj. offset");
        const double scale = scale_text.empty() ? 1 : model_.number(scale_text);
        if (scale == 0) model_.fail("the objective's scale is 0. Correct the comment above.");
        model_.set_sense(maximised == (scale > 0) ? Sense::max : Sense::min);
        // 3 / 10 is 0.3, and 3 * 0.1 is not.
        const auto add = [&](std::span<const Variable> factors, double weight) {
            model_.add_to_objective(factors,
                                    std::abs(scale) < 1 ? weight / (1 / scale) : weight * scale);
        };
        if (!offset_text.empty()) add({}, model_.number(offset_text));
        read_sum(add);
    }

    /// Fills `plain_` and `negated_`.
    void read_literals() {
        plain_.clear();
        negated_.clear();
        for (;;) {
            const bool times = in_.take("*");
            const bool negated = in_.take("~");
            // Any other sign is an operator of some dialect, and must not pass for a variable.
            const bool is_name = is_letter(in_.peek()) || in_.peek() == '_';
            const std::string_view name = is_name ? in_.take_name() : "";
            if (name.empty() && (times || negated)) expected("a variable");
            if (name.empty()) return;
            (negated ? negated_ : plain_).push_back(binary_named(name));
        }
    }

    /// Multiplies out each ~x as 1 - x.
    void add_product(const Adder& add, double weight) {
        constexpr std::string_view way_out = "Give each a variable y of its own, with x + y = 1";
        constexpr std::size_t most_negations = 10;
        if (negated_.size() > most_negations) {
            model_.fail_unsupported("a product of more than 10 negated literals", way_out);
        }
        // Each negation doubles the terms, so a short file could fill any memory.
        constexpr std::size_t most_added_factors = 20'000'000;
        if (negated_.size() > 2)
            added_factors_ += (plain_.size() + negated_.size()) << negated_.size();
        if (added_factors_ > most_added_factors) {
            model_.fail_unsupported("negated literals that multiply out to over 2 x 10^7 factors",
                                    way_out);
        }
        const std::size_t shared = plain_.size();
        for (unsigned subset = 0; subset < 1U << negated_.size(); ++subset) {
            plain_.resize(shared);
            for (std::size_t k = 0; k < negated_.size(); ++k) {
                if ((subset >> k & 1U) != 0) plain_.push_back(negated_[k]);
            }
            add(plain_, std::popcount(subset) % 2 == 0 ? weight : -weight);
        }
    }

    Reach read_sum(const Adder& add) {
        Reach reach;
        while (!in_.at_relation() && in_.peek() != ';') {
            if (in_.take("!=")) {
                model_.fail_unsupported("rows with !=",
                                        "Write two inequalities, with a variable that chooses");
            }
            const double sign = in_.take_signs();
            const std::string_view digits = in_.take_number();
            const double weight = digits.empty() ? sign : sign * model_.number(digits);
            read_literals();
            const bool constant = plain_.empty() && negated_.empty();
            if (constant && digits.empty()) expected("a term, a sense or ';'");
            if (constant && !in_.at_sign() && !in_.at_relation() && in_.peek() != ';')
                expected("a variable");
            reach += {constant ? weight : std::min(weight, 0.0),
                      constant ? weight : std::max(weight, 0.0)};
            reach.whole = reach.whole && weight == std::trunc(weight);
            add_product(add, weight);
        }
        return reach;
    }

    void read_row() {
        double cost = unbounded;
        if (in_.take("[")) {
            cost = take_value();
            if (cost <= 0) model_.fail("a soft row's cost must be positive. Correct it.");
            total_cost_ += cost;
            require("]");
        }
        if (is_one_of(Scanner(in_).take_label(), {"min", "max"}))
            model_.fail("an objective must come first, and only once. Move or remove this one.");
        const Reach reach =
            read_sum([&](auto factors, double weight) { model_.add_to_row(factors, weight); });
        // A bare < or > is not OPB, and may or may not be meant strictly.
        const bool at_least = in_.take(">=");
        const bool at_most = !at_least && in_.take("<=");
        if (!at_least && !at_most && !in_.take("=")) expected(">=, <= or =");
        const double limit = take_value();
        const double lower = at_most ? -unbounded : limit;
        const double upper = at_least ? unbounded : limit;
        // WBO charges a broken row once, and the model by the amount. They agree on clauses.
        const bool breaks_by_one = reach.whole && limit == std::trunc(limit) &&
                                   lower - reach.least <= 1 && reach.most - upper <= 1;
        if (cost != unbounded && !breaks_by_one) {
            model_.fail_unsupported("a soft row that can be broken by more than 1",
                                    "Make it hard, with a variable that lifts it at that cost");
        }
        model_.close_row("", lower, upper, cost);
        require(";");
    }

    std::string_view body_;
    Scanner in_;
    ModelBuilder model_;
    Indices plain_;
    Indices negated_;
    std::size_t added_factors_ = 0;
    double top_cost_ = unbounded;
    double total_cost_ = 0;
};

constexpr const char* lp_solve_refusal =
    "this is lp_solve's own dialect of LP, and qals reads CPLEX's. Convert it with lp_solve -parse "
    "FILE -wfmps model.mps, or pass --format opb if it is OPB.";

/// Whether the first statement is an objective or a row that ends in a semicolon.
bool starts_with_statement(const Text& text) {
    Scanner in(text.body(), opb_dialect);
    const std::string_view label = in.take_label();
    if (!label.empty() && !is_one_of(label, {"min", "max", "soft"})) return false;
    bool has_variable = false;
    while (!in.at_relation() && in.peek() != ';' && !in.take("!")) {
        in.take_signs();
        const bool has_number = !in.take_number().empty();
        in.take("*");
        in.take("~");
        const bool has_name = !in.take_name().empty();
        if (!has_name) return has_number && !label.empty() && in.peek() == ';';
        if (!has_number && !has_variable && label.empty()) return false;
        has_variable = true;
    }
    if (!label.empty()) return in.peek() == ';';
    in.take_relation();
    in.take_signs();
    return has_variable && !in.take_number().empty() && in.peek() == ';';
}

/// Whether a statement starts as only lp_solve's do: with a comment, a name or a declaration.
bool has_lp_solve_statement(std::string_view body) {
    for (Scanner in(body, opb_dialect); !in.at_end();) {
        if (!in.take(";")) {
            in.skip_token();
            continue;
        }
        const std::string_view label = Scanner(in).take_label();
        if (in.peek() == '/' || (!label.empty() && !is_one_of(label, {"min", "max"})) ||
            is_one_of(in.take_name(), {"int", "bin", "free", "sec", "sin"}))
            return true;
    }
    return false;
}

bool is_lp_solve(const Text& text) {
    const std::string_view start = trimmed(text.body());
    const bool commented = start.starts_with("/*") || start.starts_with("//");
    const bool has_objective =
        commented && contains(start, ";") &&
        contains_any(lowered(start.substr(0, 1 << 16)), {"min:", "max:", "mise:", "mize:"});
    const bool named_or_declared =
        starts_with_statement(text) && (text.has_extension(".lp") || has_lp_solve_statement(start));
    return has_objective || named_or_declared;
}

}  // namespace

ParsedProblem read_opb(const Text& text, const ReadSettings& /*settings*/) {
    return OpbReader(text).read();
}

Claim sniff_opb(const Clues& clues) {
    const Text& text = clues.text;
    if (opb_header_count(text.body(), "#variable=") > 0) return {Grounds::keyword};
    if (text.has_extension(".opb") || text.has_extension(".wbo") || !is_lp_solve(text))
        return claim_if(starts_with_statement(text), Grounds::syntax);
    return {Grounds::syntax, lp_solve_refusal};
}

void refuse_lp_solve(const Text& text) {
    if (is_lp_solve(text)) text.fail(0, lp_solve_refusal);
}

}  // namespace qals::io
