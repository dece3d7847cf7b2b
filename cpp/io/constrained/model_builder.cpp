#include "io/constrained/model_builder.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "base/numbers.hpp"
#include "io/limits.hpp"
#include "io/text/number.hpp"
#include "io/text/strings.hpp"

namespace qals::io {
namespace {

bool is_range_name(std::string_view name) {
    return name.starts_with("Rg") || name.starts_with("MPS_Rg");
}

/// Unmarks the variables that are more than one linear term of one row.
void keep_only_slacks(const Constrained& model, std::vector<bool>& marked) {
    for (std::size_t k = 0; k < model.objective.size(); ++k) {
        for (const Variable v : model.objective[k].factors) marked[v] = false;
    }
    std::vector<bool> seen(marked.size());
    for (std::size_t k = 0; k < model.sides.size(); ++k) {
        const auto factors = model.sides[k].factors;
        for (const Variable v : factors) {
            if (seen[v] || factors.size() > 1) marked[v] = false;
            seen[v] = true;
        }
    }
}

/// CPLEX and Gurobi write a range as an equality with a continuous slack called RgNAME. Turns
/// such rows back into ranges, renumbers the other variables, and marks those that are gone.
/// That is only to keep a model whole: beside other reals or sets, they stay as they are.
std::vector<bool> absorb_range_columns(Constrained& model, const NameTable& names,
                                       const std::vector<Declaration>& declarations) {
    std::vector<bool> absorbed(names.size());
    for (Variable v = 0; v < names.size(); ++v) {
        const Declaration& stated = declarations[v];
        absorbed[v] = !stated.integer && !stated.binary && stated.lower <= stated.upper &&
                      stated.lower != unbounded && stated.upper != -unbounded &&
                      is_range_name(names[v]);
    }
    if (std::find(absorbed.begin(), absorbed.end(), true) == absorbed.end()) return absorbed;
    keep_only_slacks(model, absorbed);
    for (Variable v = 0; v < names.size(); ++v) {
        const Declaration& stated = declarations[v];
        if (!model.sets.empty() || stated.semi || (stated.is_real() && !absorbed[v]))
            return std::vector<bool>(names.size());
    }

    Indices numbers(names.size());
    for (Variable v = 1; v < names.size(); ++v)
        numbers[v] = numbers[v - 1] + (absorbed[v - 1] ? 0 : 1);
    Indices factors;
    const auto copy = [&](Monomial monomial, Polynomial& into) {
        factors.clear();
        for (const Variable v : monomial.factors) factors.push_back(numbers[v]);
        into.add(factors, monomial.weight);
    };
    const Polynomial objective = std::exchange(model.objective, {});
    for (std::size_t k = 0; k < objective.size(); ++k) copy(objective[k], model.objective);
    const Polynomial sides = std::exchange(model.sides, {});
    for (Constraint& row : model.rows) {
        for (std::size_t k = std::exchange(row.begin, model.sides.size()); k < row.end; ++k) {
            const Monomial term = sides[k];
            if (!absorbed[term.factors[0]]) {
                copy(term, model.sides);
                continue;
            }
            const Declaration& slack = declarations[term.factors[0]];
            row.lower -= std::max(term.weight * slack.lower, term.weight * slack.upper);
            row.upper -= std::min(term.weight * slack.lower, term.weight * slack.upper);
        }
        row.end = model.sides.size();
    }
    return absorbed;
}

}  // namespace

ModelBuilder::ModelBuilder(const Text& text, std::string format, const std::size_t& line)
    : numbers_(text.name(), "0", DecimalMark::point), line_(&line) {
    reading_.format = std::move(format);
}

void ModelBuilder::fail_expecting(std::string_view expected, std::string_view found) const {
    if (found.empty()) fail_truncated(expected);
    fail("expected " + std::string(expected) + ", but found " + shown(found) +
         ". Correct the line, or name the file's format with --format.");
}

double ModelBuilder::number(std::string_view word) const {
    if (const auto whole = short_integer(word)) return static_cast<double>(*whole);
    if (word.find_first_of(",' ") != nowhere) fail_expecting("a number such as 1234.5", word);
    const bool plus = word.size() > 1 && word[0] == '+' && is_digit(word[1]);
    return numbers_.number(word.substr(plus ? 1 : 0), *line_);
}

double ModelBuilder::bound(std::string_view word) const {
    const bool negative = word.starts_with('-');
    const std::string_view size = word.substr(negative || word.starts_with('+') ? 1 : 0);
    // The largest double, rounded up to fewer digits, is itself beyond a double.
    const bool largest = size.starts_with("1.797") && size.ends_with("308") && size.size() > 8 &&
                         size.find_first_of("eE") != nowhere;
    const bool endless = size.size() > 20 && size[0] != '0' && all_digits(size.substr(0, 21));
    if (largest || endless || is_one_of(size, {"inf", "infinity"}))
        return negative ? -unbounded : unbounded;
    return widened_to_infinity(number(word));
}

double ModelBuilder::sum(double first, double second) const {
    const double total = first + second;
    if (std::isnan(total)) fail("infinities of both signs meet here. Remove one.");
    const bool whole = first == std::trunc(first) && second == std::trunc(second);
    if (whole && std::abs(total) < 1e20 && !adds_exactly(first, second)) {
        fail("the constants " + number_text(first) + " and " + number_text(second) +
             " add up beyond 2^53 and would be rounded. Scale the row down.");
    }
    if (whole || std::isinf(total)) return total;
    // Large decimals that cancel would leave their rounding behind, where no row allows for it.
    const double lost = addition_error(first, second) + decimal_error(first).value_or(0) +
                        decimal_error(second).value_or(0);
    return std::abs(lost) > negligible ? total + lost : total;
}

Variable ModelBuilder::variable(std::string_view name) {
    const Variable number = names_.add(name);
    if (number == declarations_.size()) declarations_.push_back({.line = *line_});
    return number;
}

void ModelBuilder::add_monomial(Polynomial& polynomial, std::span<const Variable> factors,
                                double weight) {
    total_weight_ += std::abs(weight);
    if (!(total_weight_ <= max_total_weight))
        fail("the coefficients add up to more than 1e300. Scale them down.");
    if (weight != 0) polynomial.add(factors, weight);
}

void ModelBuilder::add_to_row(std::span<const Variable> factors, double weight) {
    if (factors.empty()) {
        row_constant_ = sum(row_constant_, weight);
    } else {
        add_monomial(model_.sides, factors, weight);
    }
}

void ModelBuilder::close_row(std::string_view name, double lower, double upper, double weight) {
    const double constant = std::exchange(row_constant_, 0);
    if (lower == unbounded || upper == -unbounded || lower > upper) {
        fail("no value lies within the bounds of " +
             (name.empty() ? "this row" : "the row " + shown(name)) + ". Correct them.");
    }
    std::vector<Constraint>& rows = model_.rows;
    rows.push_back({.name = std::string(name),
                    .begin = rows.empty() ? 0 : rows.back().end,
                    .end = model_.sides.size(),
                    .lower = sum(lower, -constant),
                    .upper = sum(upper, -constant),
                    .weight = weight});
    const Constraint& row = rows.back();
    if (row.end != row.begin + 1 || row.lower != row.upper || !is_whole(row.lower)) return;
    const Monomial term = model_.sides[row.begin];
    if (term.factors.size() == 1 && term.weight == 1)
        pins_.emplace_back(term.factors[0], row.lower);
}

/// Multiplies the row by the indicator b, or by 1 - b, so that otherwise it reads 0 = 0.
void ModelBuilder::add_row_if(Variable indicator, bool value, std::string_view name,
                              Polynomial terms, Interval allowed) {
    indicators_.push_back(indicator);
    double limit = std::isinf(allowed.least) ? allowed.most : allowed.least;
    if (std::isinf(limit)) limit = 0;
    terms.add({}, -limit);
    for (std::size_t k = 0; k < terms.size(); ++k) {
        Indices factors(terms[k].factors.begin(), terms[k].factors.end());
        if (!value) add_to_row(factors, terms[k].weight);
        factors.push_back(indicator);
        add_to_row(factors, value ? terms[k].weight : -terms[k].weight);
    }
    close_row(name, allowed.least - limit, allowed.most - limit);
}

void ModelBuilder::open_set(SpecialSet::Type type, std::string_view name) {
    model_.sets.push_back({type, std::string(name)});
    members_.emplace_back();
}

void ModelBuilder::add_to_set(Variable member, std::optional<double> weight) {
    members_.back().emplace_back(weight.value_or(members_.back().size() + 1), member);
}

void ModelBuilder::order_sets() {
    for (std::size_t k = 0; k < members_.size(); ++k) {
        SpecialSet& set = model_.sets[k];
        if (set.name.empty()) set.name = "sos" + std::to_string(k + 1);
        const auto refuse = [&](const std::string& cause) {
            numbers_.fail(0, "the set " + shown(set.name) + cause);
        };
        constexpr auto weight = &std::pair<double, Variable>::first;
        std::ranges::sort(members_[k]);
        if (set.type == SpecialSet::Type::sos2 &&
            std::ranges::adjacent_find(members_[k], {}, weight) != members_[k].end())
            refuse(" has equal weights, so its order is open. Make them differ.");
        for (const auto& member : members_[k]) set.members.push_back(member.second);
        if (std::set(set.members.begin(), set.members.end()).size() < set.members.size())
            refuse(" lists a variable twice. Remove one.");
    }
}

/// PuLP's __dummy and Pyomo's ONE_VAR_CONSTANT are real, but a row of their own fixes them. They
/// count as integers if that keeps the whole model one of integers.
void ModelBuilder::make_pinned_whole() {
    std::vector<bool> pinned(names_.size());
    for (const auto& [v, value] : pins_) {
        const Declaration& stated = declarations_[v];
        pinned[v] = !stated.semi && value >= stated.lower && value <= stated.upper;
    }
    for (Variable v = 0; v < names_.size(); ++v) {
        if (declarations_[v].is_real() && !pinned[v] && !is_range_name(names_[v])) return;
    }
    for (Variable v = 0; v < names_.size(); ++v) declarations_[v].integer |= pinned[v];
}

void ModelBuilder::name_rows() {
    std::vector<Constraint>& rows = model_.rows;
    const auto is_unnamed = [](const Constraint& row) { return row.name.empty(); };
    if (std::none_of(rows.begin(), rows.end(), is_unnamed)) return;
    NameTable taken;
    for (const Constraint& row : rows) taken.add(row.name);
    for (std::size_t k = 0; k < rows.size(); ++k) {
        if (is_unnamed(rows[k])) rows[k].name = taken.add_distinct("c" + std::to_string(k + 1));
    }
}

void ModelBuilder::add_domain(Variable variable, const Label& label) {
    Declaration stated = declarations_[variable];
    const auto* const given = std::get_if<std::string>(&label);
    const std::string_view name = given != nullptr ? *given : names_[variable];
    if (stated.binary) {
        stated.lower = std::max(stated.lower, 0.0);
        stated.upper = std::min(stated.upper, 1.0);
    }
    Domain domain{.lower = stated.lower + 0.0, .upper = stated.upper, .real = stated.is_real()};
    if (!domain.real) {
        // A bound that was computed, such as 2.9999999999999996, means the whole number beside it.
        domain.lower = std::ceil(stated.lower - negligible) + 0.0;
        domain.upper = std::floor(stated.upper + negligible);
    }
    if (domain.lower > domain.upper || domain.lower == unbounded || domain.upper == -unbounded) {
        numbers_.fail(stated.line,
                      "the variable " + shown(name) + " has no " +
                          (stated.is_real() ? "" : "whole ") + "value from " +
                          number_text(stated.lower) + " to " + number_text(stated.upper) +
                          ". Correct its bounds" +
                          (stated.lower == 0 ? ": the lower one is 0 unless stated." : "."));
    }
    model_.domains.push_back(domain);
    if (stated.semi) allow_zero(model_, variable, name);
}

ParsedProblem ModelBuilder::finish(std::vector<Label> labels) {
    if (names_.size() == 0)
        numbers_.fail(0, "the model has no variables. Check the step that wrote it.");
    name_rows();
    order_sets();
    make_pinned_whole();
    for (const Variable v : indicators_) {
        const Declaration& stated = declarations_[v];
        if (stated.binary || (!stated.is_real() && stated.lower >= 0 && stated.upper <= 1))
            continue;
        fail("the indicator " + shown(names_[v]) + " is not binary. Declare it so.");
    }
    const std::vector<bool> absorbed = absorb_range_columns(model_, names_, declarations_);
    reading_.labels.reserve(names_.size());
    model_.domains.reserve(names_.size());
    for (Variable v = 0; v < names_.size(); ++v) {
        if (absorbed[v]) continue;
        reading_.labels.push_back(labels.empty() ? std::string(names_[v]) : std::move(labels[v]));
        add_domain(v, reading_.labels.back());
    }
    reading_.data = std::move(model_);
    return std::move(reading_);
}

}  // namespace qals::io
