// Solutions of models whose variables have names and ranges.
#include <cmath>

#include "base/decimal.hpp"
#include "io/constrained/name_table.hpp"
#include "io/formats/entries.hpp"
#include "io/stated_solution.hpp"
#include "io/text/number.hpp"

namespace qals::io {
namespace {

/// Finds a variable by its label as a file would spell it.
class VariablesByName {
public:
    explicit VariablesByName(const Labels& labels) {
        for (const Label& label : labels) {
            if (names_.add(plain_text(label)) == labels_.size()) labels_.push_back(&label);
        }
    }

    [[nodiscard]] const Label* find(std::string_view name) const {
        const auto number = names_.find(name);
        return number ? labels_[*number] : nullptr;
    }

private:
    NameTable names_;
    std::vector<const Label*> labels_;
};

struct NamedValue {
    std::string_view name;
    std::string_view value;
};

NamedValue split_named_value(std::string_view line, const VariablesByName& variables) {
    if (trimmed(line).starts_with("**")) line = trimmed(line).substr(2);  // CBC marks a fault so
    line = trimmed(line.substr(0, line.find("(obj:")), " \t\r,;\"");
    std::vector<std::string_view> words;
    for (std::string_view rest = line; !rest.empty() && words.size() < 5;) {
        words.push_back(rest.substr(0, rest.find_first_of(" \t")));
        rest = trimmed(rest.substr(words.back().size()));
    }
    const auto is_pair_at = [&](std::size_t k) {
        return !parse_double(words[k]) && variables.find(words[k]) != nullptr &&
               is_number(words[k + 1]);
    };
    // HiGHS may put an index last. CBC puts it first, and a cost last.
    if (words.size() == 3 && is_pair_at(0)) return {words[0], words[1]};
    if (words.size() == 4 && all_digits(words[0]) && is_pair_at(1)) return {words[1], words[2]};
    const std::size_t gap = line.find_last_of(" \t,;=:\"");
    if (gap == nowhere) return {line, ""};
    const std::string_view name = trimmed(line.substr(0, gap));
    return {variables.find(name) != nullptr ? name : trimmed(name, " \t,;=:\""),
            line.substr(gap + 1)};
}

/// The columns that solvers add to a model, and the slacks that were read as ranges.
bool is_solvers_own(std::string_view name) {
    return std::ranges::any_of(Names{"quadobjvar", "qmatrixvar", "nlobjvar", "andresultant_",
                                     "indslack_", "Rg", "Constant"},
                               [&](std::string_view start) { return name.starts_with(start); });
}

std::string domain_text(const Domain& domain) {
    if (domain.lower == domain.upper) return number_text(domain.lower);
    if (domain.bit_count() == 1)
        return number_text(domain.lower) + " or " + number_text(domain.upper);
    return (domain.real ? "from " : "a whole number from ") + number_text(domain.lower) + " to " +
           number_text(domain.upper);
}

/// The domain of a semi-continuous variable also spans the values between 0 and its range.
std::string allowed_text(const Constrained* model, std::size_t i, Domain domain) {
    if (model == nullptr) return domain_text(domain);
    for (const SpecialSet& set : model->sets) {
        if (set.type != SpecialSet::Type::semi || set.members.front() != i) continue;
        domain.lower = set.on.least;
        domain.upper = set.on.most;
        return "0, or " + domain_text(domain);
    }
    return domain_text(domain);
}

std::vector<StatedValue> in_problem_order(const Text& text, const StatedSolution& stated,
                                          const Problem& problem) {
    index_distinct(text.name(), stated.labels);
    const LabelIndex index = index_distinct(text.name(), problem.labels());
    std::vector<StatedValue> values(problem.size(), {0});
    // Solvers leave out zeros, and Gurobi also the fixed variable that holds a constant.
    const auto* model = problem.as<Constrained>();
    for (std::size_t i = 0; model != nullptr && i < values.size(); ++i) {
        const Domain& domain = model->domains[i];
        if (domain.lower == domain.upper) values[i].value = domain.lower;
    }
    for (std::size_t k = 0; k < stated.labels.size(); ++k) {
        const auto at = index.find(stated.labels[k]);
        if (!at) {
            text.fail(stated.values[k].line, "the problem has no variable " +
                                                 shown(plain_text(stated.labels[k])) +
                                                 ". Check that the two belong together.");
        }
        values[*at] = stated.values[k];
    }
    return values;
}

/// Whether a MIP solver may have read the same file, which for a QUBO has no rows.
bool may_come_from_solver(const Problem& problem) {
    const auto* model = problem.as<Quadratic>();
    if (model == nullptr) return problem.kind() == Kind::constrained;
    return model->form == Quadratic::Form::binary && !problem.labels().empty() &&
           std::holds_alternative<std::string>(problem.labels()[0]);
}

}  // namespace

std::optional<StatedSolution> stated_by_solver(const Text& text, const Problem& problem) {
    if (!may_come_from_solver(problem)) return std::nullopt;
    const VariablesByName variables(problem.labels());
    // HiGHS has figures before the columns, and lists the rows after them in the same way.
    const std::string_view body = text.body().substr(0, text.body().find("\n# Rows"));
    const std::string_view columns = body.substr(body.find("\n# Columns") + 1);
    StatedSolution stated;
    stated.by_name = columns.size() < body.size();
    for (Lines lines(text); lines.next() && lines.content().data() < body.data() + body.size();) {
        if (lines.content().data() < columns.data()) continue;
        const auto [name, value] = split_named_value(lines.content(), variables);
        const Label* const label = variables.find(name);
        const bool in_heading = stated.values.empty();
        if (label == nullptr && in_heading && mentions(lines.content(), {"objective", "obj"}) &&
            !contains(lines.content(), "(obj:")) {
            stated.by_name = stated.by_name || is_number(value);
        } else if (in_heading && !stated.by_name && is_numeric(lines[0]) &&
                   (label == nullptr || (problem.size() == 2 && lines.lines_left() == 0))) {
            return std::nullopt;  // a plain list
        } else if (label != nullptr ||
                   (!is_solvers_own(name) && (!in_heading || is_number(value)))) {
            if (value.empty()) lines.fail("expected a name and a value. Correct the line.");
            stated.labels.push_back(label != nullptr ? *label : std::string(name));
            stated.values.push_back({text.number(value, lines.number()), lines.number()});
            stated.by_name = true;
        }
    }
    return stated.by_name ? std::optional(std::move(stated)) : std::nullopt;
}

LoadedSolution whole_values(const Text& text, const StatedSolution& stated,
                            const Problem& problem) {
    const auto* model = problem.as<Constrained>();
    const bool named = stated.by_name || !stated.labels.empty();
    const auto given = named ? in_problem_order(text, stated, problem) : stated.values;
    // As for a QUBO, a list for spins alone may have 0 for -1.
    const bool zero_is_down = !named && model != nullptr &&
                              std::ranges::all_of(model->domains, &Domain::spin) &&
                              !stated.holds(-1);
    // How far MIP solvers let a value stray from a whole number, and from a bound.
    constexpr double whole_tolerance = 1e-5;
    constexpr double real_tolerance = 1e-6;
    Values values;
    for (const auto& [value, line] : given) {
        const std::size_t i = values.size();
        const Domain domain = model != nullptr ? model->domains[i] : Domain{};
        const double nearest = domain.nearest(value);
        const double allowed = domain.real ? real_tolerance : whole_tolerance;
        if (std::abs(value - nearest) > allowed ||
            (domain.spin && nearest == 0 && !(zero_is_down && value == 0))) {
            const Label label = label_at(problem.labels(), i);
            text.fail(line,
                      "the variable " + shown(plain_text(label)) + " is " + number_text(value) +
                          (named && value == 0 && line == 0 ? " or absent" : "") +
                          ", but must be " + allowed_text(model, i, domain) + ". Correct it.");
        }
        values.push_back(domain.spin && nearest == 0 ? -1 : nearest);
    }
    LoadedSolution loaded;
    if (model != nullptr) model->tidy(values);
    loaded.solution = model != nullptr ? Solution{.values = values}
                                       : Solution{.bits = Bits(values.begin(), values.end())};
    const auto absent = std::ranges::count(given, 0.0, &StatedValue::value) -
                        std::ranges::count(stated.values, 0.0, &StatedValue::value);
    if (named && absent > 0)
        loaded.remark = "0 stands for " + counted(absent, "variable") + " that it does not name";
    return loaded;
}

}  // namespace qals::io
