// The run is told bounds and proofs that are false, late or nearly true. It must pass none on.

#include <iostream>

#include "search/run.hpp"

namespace {

using namespace qals;

void check(bool holds, const std::string& claim) {
    if (!holds) throw std::logic_error("it is not so that " + claim);
}

/// The objective is `weight` times x, where x from 0 to 100 must be from 10 to 90, plus `constant`.
Problem line(Sense sense, double weight, double constant) {
    Constrained model;
    model.domains = {{0, 100}};
    model.objective.add({0}, as_cost(weight, sense));
    model.objective.add({}, as_cost(constant, sense));
    model.sides.add({0}, 1);
    model.rows = {{.name = "low", .end = 1, .lower = 10}, {.name = "high", .end = 1, .upper = 90}};
    return Problem(model, sense);
}

/// It speaks in costs, so that each test runs for both senses.
struct Trial {
    explicit Trial(Sense sense, double weight = 1, double constant = 0,
                   const SearchSettings& chosen = {})
        : problem(line(sense, weight, constant)), settings(chosen) {}

    void offer(double x) { run.offer({.values = {x}}, Source::polish); }
    void bound(double cost, Proof proof) {
        run.bound(Value::real(as_cost(cost, problem.sense())), proof);
    }
    [[nodiscard]] bool shows(double cost, Proof proof) const {
        const Snapshot now = run.snapshot();
        return now.bound == Value::real(as_cost(cost, problem.sense())) && now.proof == proof;
    }

    Problem problem;
    SearchSettings settings;
    Stopper stopper;
    Run run{problem, settings, stopper, {}};
};

void the_tighter_bound_shows_until_it_is_beaten(Sense sense) {
    Trial trial(sense);
    trial.bound(5, Proof::exact);
    trial.bound(5, Proof::numerical);
    check(trial.shows(5, Proof::exact), "a tie is exact");
    trial.bound(30, Proof::numerical);
    trial.bound(3, Proof::exact);
    trial.offer(0);
    check(trial.shows(30, Proof::numerical) && !trial.run.snapshot().gap,
          "an infeasible answer beats nothing, and has no gap");
    trial.offer(40);
    check(trial.run.snapshot().gap == 0.25, "the gap is a share of the objective");
    trial.offer(29);
    check(trial.shows(5, Proof::exact), "a beaten bound gives way to the exact one");
    trial.run.prove(Proof::numerical);
    check(!trial.run.stopped(), "a solver that was wrong proves nothing");
    trial.run.prove(Proof::exact);
    check(trial.shows(29, Proof::exact) && trial.run.final_reason() == StopReason::optimal,
          "after a proof the bound is the objective");
}

void a_late_answer_withdraws_a_verdict(Sense sense) {
    Trial optimal(sense, 1, 1e9);
    optimal.offer(20);
    optimal.run.prove(Proof::numerical);
    check(optimal.shows(1e9 + 20, Proof::numerical) && optimal.run.stopped(), "a proof stops");
    optimal.offer(19);
    check(!optimal.run.snapshot().proven_optimal &&
              optimal.run.final_reason() == StopReason::converged,
          "a whole unit is no tolerance");

    Trial infeasible(sense);
    infeasible.offer(0);
    infeasible.run.listener().conflict({1, 0, 1});
    infeasible.run.prove(Proof::numerical);
    const Snapshot said = infeasible.run.snapshot();
    check(said.conflict == std::vector<std::string>{"high", "low"} && !said.bound &&
              said.proof == Proof::numerical,
          "a verdict names its rows");
    infeasible.offer(50);
    check(infeasible.run.snapshot().conflict.empty() && infeasible.shows(0, Proof::exact) &&
              infeasible.run.final_reason() == StopReason::converged,
          "a feasible answer refutes it");

    Trial feasible(sense);
    feasible.offer(50);
    feasible.run.listener().conflict({});
    feasible.run.prove(Proof::numerical);
    feasible.run.listener().unbounded();
    check(!feasible.run.stopped(), "a false verdict is not taken for another");
}

void near_bounds_prove_only_what_they_can(Sense sense) {
    Trial passing(sense, 0.1);
    passing.offer(10);
    passing.bound(1 + 1e-7, Proof::exact);
    check(passing.shows(1, Proof::numerical), "a bound that passes by a hair is only numerical");

    Trial wild(sense);
    wild.offer(20);
    wild.bound(21, Proof::exact);
    wild.bound(unbounded, Proof::exact);
    check(wild.shows(0, Proof::exact) && !wild.run.stopped(), "a false exact bound is dropped");

    Trial vast(sense, 1, 0x1p60);
    vast.offer(11);
    vast.bound(0x1p60, Proof::exact);
    check(!vast.run.stopped(), "a bound that only rounds to the objective is no proof");

    // Three times the double 0.1 is below its own nearest double.
    Trial third(sense, 0.1);
    third.run.bound(third.problem.score({.values = {3}}), Proof::exact);
    check(as_cost(third.run.snapshot().bound->to_double(), sense) < 3 * 0.1,
          "a bound is rounded outwards");
}

void a_gap_ends_a_search_but_not_a_list(Sense sense) {
    SearchSettings settings;
    settings.limits.gap = 0.5;
    Trial one(sense, 1, 0, settings);
    one.bound(10, Proof::exact);
    one.offer(21);
    check(!one.run.stopped(), "a wide gap goes on");
    one.offer(20);
    check(one.run.final_reason() == StopReason::gap, "the gap stops the run");

    settings.solutions = 2;
    Trial list(sense, 1, 0, settings);
    list.bound(10, Proof::exact);
    list.offer(20);
    list.offer(10);
    const Snapshot now = list.run.snapshot();
    check(!list.run.stopped() && now.proven_optimal && now.proven_solutions == 0,
          "the runner-up is still sought");
}

}  // namespace

int main() {
    try {
        for (const Sense sense : {Sense::min, Sense::max}) {
            the_tighter_bound_shows_until_it_is_beaten(sense);
            a_late_answer_withdraws_a_verdict(sense);
            near_bounds_prove_only_what_they_can(sense);
            a_gap_ends_a_search_but_not_a_list(sense);
        }
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
