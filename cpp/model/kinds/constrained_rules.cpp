// A model with rows, integers or terms of higher order.

#include <algorithm>

#include "base/digest.hpp"
#include "base/exact_sum.hpp"
#include "base/words.hpp"
#include "model/encoding.hpp"
#include "model/problem.hpp"
#include "model/schedule.hpp"

namespace qals {
namespace {

void add_monomials(Digest& digest, const Polynomial& terms, std::size_t begin, std::size_t end) {
    std::uint64_t sum = 0;  // whatever their order
    for (std::size_t k = begin; k < end; ++k) {
        std::uint64_t product = 0;
        for (const Variable i : terms[k].factors) product += derive_seed(i, 0);
        Digest one;
        one.add(product);
        one.add(terms[k].weight);
        sum += one.value();
    }
    digest.add(sum);
}

/// A row that holds is tight if it is as near a bound as it might be beyond it.
RowActivity activity_of(const Constrained& model, const Constraint& row, const Values& values) {
    ExactSum sum;
    for (std::size_t k = row.begin; k < row.end; ++k) {
        double product = 1;
        for (const Variable i : model.sides[k].factors) product *= values[i];
        if (product != 0) sum.add_product(model.sides[k].weight, product);
    }
    const double activity = sum.value().to_double();
    const auto is_at = [&](double side) {
        const double bound = row.bound(side);
        return std::isfinite(bound) && side * (bound - activity) <= model.tolerance(row, bound);
    };
    using enum RowActivity::Status;
    const auto holding = is_at(-1) || is_at(1) ? tight : slack;
    const auto status = model.violation(row, values) > 0 ? broken : holding;
    return {row.name, status, activity, row.lower, row.upper, row.is_hard()};
}

class ConstrainedRules final : public Rules {
public:
    ConstrainedRules(const Constrained& model, Sense sense, const Labels& labels)
        : model_(model),
          sense_(sense),
          labels_(labels),
          has_reals_(model.has_reals()),
          is_enumerable_(model.is_enumerable()) {}

    [[nodiscard]] Kind kind() const override { return Kind::constrained; }

    [[nodiscard]] std::string description() const override {
        const auto parts = [](std::initializer_list<std::pair<std::size_t, const char*>> counts) {
            std::string text;
            for (const auto& [count, what] : counts) {
                if (count > 0) text += (text.empty() ? " (" : ", ") + std::to_string(count) + what;
            }
            return text.empty() ? text : text + ")";
        };
        const auto is_integer = [](const Domain& one) {
            return !one.real && !one.spin && one.upper - one.lower > 1;
        };
        const std::size_t hard = std::ranges::count_if(model_.rows, &Constraint::is_hard);
        const std::size_t lowered = std::ranges::count_if(model_.rows, &Constraint::lowered);
        const std::size_t semis =
            std::ranges::count(model_.sets, SpecialSet::Type::semi, &SpecialSet::type);
        const std::size_t sets = model_.sets.size() - semis;
        const auto degree = model_.objective.degree();
        const std::string aim = degree == 0 && has_soft_rows()
                                    ? "minimise the cost of the soft rows"
                                    : std::string(sense_ == Sense::min ? "minimise" : "maximise") +
                                          " an objective of degree " + std::to_string(degree);
        return counted(model_.stated_size(), "variable") +
               parts({{std::ranges::count_if(model_.domains, is_integer), " integer"},
                      {std::ranges::count_if(model_.domains, &Domain::real), " real"},
                      {semis, " semi-continuous"}}) +
               ", " + counted(model_.rows.size() - lowered, "row") +
               parts({{model_.rows.size() - hard, " soft"}}) +
               (sets == 0 ? "" : ", " + counted(sets, "special ordered set")) + ", " + aim;
    }

    void add_to(Digest& digest) const override {
        for (const Domain& domain : model_.domains) {
            const double type = (domain.spin ? 1 : 0) + (domain.real ? 2 : 0);
            digest.add(std::vector{domain.lower, domain.upper, type});
        }
        add_monomials(digest, model_.objective, 0, model_.objective.size());
        for (const Constraint& row : model_.rows) {
            digest.add(std::vector{row.lower, row.upper, row.weight, row.squared ? 1.0 : 0.0});
            add_monomials(digest, model_.sides, row.begin, row.end);
        }
        if (model_.top_cost < unbounded) digest.add(model_.top_cost);
    }

    [[nodiscard]] bool is_permutation() const override { return false; }

    [[nodiscard]] bool admits(const Solution& solution) const override {
        const auto holds = [](const Domain& domain, double value) {
            return domain.spin ? std::abs(value) == 1 : domain.nearest(value) == value;
        };
        return std::ranges::equal(model_.domains, solution.values, holds);
    }

    [[nodiscard]] Solution arbitrary_solution() const override {
        return {.values = model_.values_of(Bits(model_.bit_count()))};
    }

    [[nodiscard]] Solution random_solution(Rng& rng) const override {
        return {.values = model_.values_of(random_bits(rng, model_.bit_count()))};
    }

    [[nodiscard]] Values values(const Solution& solution) const override {
        return {solution.values.begin(),
                solution.values.end() - std::ptrdiff_t(model_.hidden_bits)};
    }

    [[nodiscard]] Solution tidy(Solution solution) const override {
        if (is_enumerable_ && model_.hidden_bits == 0) return solution;
        for (double& value : solution.values) {
            // A real such as 1.5000000000000004 would beat 1.5 by its rounding error alone.
            const double plain = std::round(value * 1e6) / 1e6;
            if (std::abs(value - plain) <= std::min(1e-14 * std::abs(plain), 1e-11)) value = plain;
        }
        model_.tidy(solution.values);
        return solution;
    }

    [[nodiscard]] Solution canonical(Solution solution) const override {
        return tidy(std::move(solution));
    }

    [[nodiscard]] bool has_reals() const override { return has_reals_; }

    [[nodiscard]] Solution integer_part(const Solution& solution) const override {
        Values whole = values(solution);
        for (Variable i = 0; i < whole.size(); ++i) {
            if (model_.domains[i].real) whole[i] = 0;
        }
        return {.values = std::move(whole)};
    }

    [[nodiscard]] Value score(const Solution& solution) const override {
        return model_.score(solution.values, sense_);
    }

    [[nodiscard]] double infeasibility(const Solution& solution) const override {
        return model_.infeasibility(solution.values);
    }

    [[nodiscard]] std::vector<Violation> violations(const Solution& solution) const override {
        std::vector<Violation> broken;
        for (const Constraint& row : model_.rows) {
            const double amount = row.lowered ? 0 : model_.violation(row, solution.values);
            if (amount > 0) broken.push_back({row.name, amount, row.is_hard()});
        }
        for (const SpecialSet& set : model_.sets) {
            if (const double amount = set.violation(solution.values); amount > 0)
                broken.push_back({set.name, amount});
        }
        if (const double amount = model_.top_cost_violation(solution.values); amount > 0)
            broken.push_back({"the top cost", amount});
        return broken;
    }

    [[nodiscard]] std::string explain(const Violation& broken) const override {
        const auto is_named = [&](const Constraint& row) { return row.name == broken.constraint; };
        if (broken.hard || std::ranges::count_if(model_.rows, is_named) != 1)
            return Rules::explain(broken);
        const Constraint& row = *std::ranges::find_if(model_.rows, is_named);
        const double cost = row.weight * broken.amount * (row.squared ? broken.amount : 1);
        return Rules::explain(broken) + " and costs " + Value::real(cost).to_string();
    }

    [[nodiscard]] std::vector<RowActivity> activities(const Solution& solution) const override {
        std::vector<RowActivity> all;
        for (const Constraint& row : model_.rows) {
            if (!row.lowered) all.push_back(activity_of(model_, row, solution.values));
        }
        return all;
    }

    [[nodiscard]] bool has_soft_rows() const override {
        return !std::ranges::all_of(model_.rows, &Constraint::is_hard);
    }

    [[nodiscard]] bool names_values() const override { return !labels_.empty(); }

    [[nodiscard]] Figures solution_figures(const Solution& solution) const override {
        const std::optional<Schedule> schedule = recognise_schedule(model_, sense_);
        if (!schedule || !schedule->has_plain_tasks) return {};
        std::vector<TimedTask> tasks;
        for (std::size_t m = 0; m < schedule->machines.size(); ++m) {
            const Schedule::Machine& machine = schedule->machines[m];
            for (std::size_t k = 0; k < machine.tasks.size(); ++k) {
                const Variable i = schedule->tasks[machine.tasks[k]].variable;
                const double start = solution.values[i] + machine.to_start(k);
                // Either sign shows that the rows do not settle whether times are starts or ends.
                if (machine.has_end_times != schedule->machines[0].has_end_times ||
                    start < std::min(0.0, solution.values[i]) - Schedule::same_time)
                    return {};
                tasks.push_back({plain_text(label_at(labels_, i)), m, start, machine.durations[k]});
            }
        }
        return {{"tasks", std::move(tasks)}};
    }

    /// It settles a model that only asks for a feasible point.
    [[nodiscard]] std::optional<Value> bound() const override {
        const Value best = model_.best_score(model_.domains, sense_);
        return std::isinf(best.to_double()) ? std::nullopt : std::optional(best);
    }

    [[nodiscard]] bool has_open_ray() const override { return model_.has_open_ray(sense_); }

    [[nodiscard]] std::uint64_t scoring_work() const override {
        return 20 * model_.size() + 4 * (model_.objective.size() + model_.sides.size());
    }

    /// Rows make a few dozen variables as hard as some hundreds in a QUBO.
    [[nodiscard]] std::uint64_t choices() const override {
        // A run must not stall before HiGHS, which settles the reals, has had time to start.
        const std::uint64_t for_highs = model_.is_enumerable() ? 0 : 500;
        return 4 * model_.size() + model_.bit_count() / 2 + for_highs;
    }

    [[nodiscard]] bool prunes_enumeration() const override { return true; }

    [[nodiscard]] std::unique_ptr<Encoding> encoding(std::optional<double> penalty) const override {
        require_enumerable(model_, labels_, "a QUBO");
        return make_penalty_encoding(model_, sense_, labels_, penalty);
    }

private:
    const Constrained& model_;
    Sense sense_;
    const Labels& labels_;
    bool has_reals_;
    bool is_enumerable_;
};

}  // namespace

std::unique_ptr<Rules> make_rules(const Constrained& model, Sense sense, const Labels& labels) {
    return std::make_unique<ConstrainedRules>(model, sense, labels);
}

}  // namespace qals
