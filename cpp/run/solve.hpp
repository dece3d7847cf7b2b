#pragma once

#include <exception>
#include <functional>
#include <span>

#include "base/error.hpp"
#include "recover/recovered.hpp"
#include "run/settings.hpp"
#include "search/stopper.hpp"

namespace qals {

/// A finished run. The one that `solve` returns always has a `best`.
struct Result {
    Problem problem;
    StopReason reason;
    Snapshot snapshot;
    std::optional<SamplerUsage> sampler;  ///< none if no child ran
    /// What ended the run early, such as a SamplerError; usually null.
    std::exception_ptr failure;
    /// Why the trace or the checkpoint could not be written; usually empty.
    std::string write_error;
    /// The model that was found inside a QUBO; usually null.
    std::shared_ptr<const Recovered> recovered;

    [[nodiscard]] const Best& best() const { return *snapshot.best; }
    [[nodiscard]] const Value& objective() const { return best().score.objective; }
    [[nodiscard]] bool feasible() const { return best().score.feasible(); }
    [[nodiscard]] bool proven_optimal() const { return snapshot.proven_optimal; }
    /// No feasible answer is better than this.
    [[nodiscard]] const std::optional<Value>& bound() const { return snapshot.bound; }
    [[nodiscard]] std::optional<double> gap() const { return snapshot.gap; }
    /// What the bound, or the verdict that no answer is feasible, rests on.
    [[nodiscard]] std::optional<Proof> proof() const { return snapshot.proof; }
    /// After that verdict, the names of rows that cannot all hold. It may be empty.
    [[nodiscard]] const std::vector<std::string>& conflict() const { return snapshot.conflict; }
    /// Whether a QPU's time was paid for.
    [[nodiscard]] bool was_billed() const {
        return sampler && (sampler->remote || sampler->qpu_access_us > 0);
    }
    /// As users count: the value of each variable, or cities and places from 1.
    [[nodiscard]] Values values() const { return problem.rules().values(best().solution); }
    /// With `Settings::solutions`: distinct, feasible and best first. Otherwise empty.
    [[nodiscard]] std::span<const Listed> solutions() const {
        return snapshot.solutions ? std::span(*snapshot.solutions) : std::span<const Listed>();
    }
    [[nodiscard]] Values values(const Listed& listed) const {
        return problem.rules().values(listed.solution());
    }
    /// Whether no solution that is left out beats one of `solutions`.
    [[nodiscard]] bool solutions_proven() const { return snapshot.proven_solutions > 0; }
    [[nodiscard]] std::vector<Violation> violations() const {
        return problem.violations(best().solution);
    }
};

/// The run was interrupted before there was an answer.
struct Interrupted : std::runtime_error {
    explicit Interrupted(const std::string& suffix = "")
        : std::runtime_error("interrupted before there was an answer" + suffix) {}
};

/// What a caller hears of a run, and its way to end one. Any member may be left empty. The
/// functions may be called on any thread, and must not throw.
struct Observer {
    /// One line of news for the user.
    std::function<void(const std::string&)> note;
    /// The trace or the checkpoint could not be written. The search goes on.
    std::function<void(const std::string&)> write_error;
    /// About ten times a second.
    std::function<void(const Snapshot&, std::optional<double> seconds_left)> progress;
    /// For a program that must end on time. If the search has not returned a moment after the
    /// time limit or an interrupt, the run is concluded without it, and this gets the result. That
    /// has a `failure` if it has no `best`.
    std::function<void(const Result&)> overdue;
    /// Its `interrupt` ends the run. A stopper serves one run, and must outlive it.
    Stopper* stopper = nullptr;
};

/// Solves `problem`. It prints nothing, catches no signal and never ends the process.
///
/// If there is an answer it is returned, whatever else went wrong, and it may be infeasible.
/// Otherwise this throws InputError, SamplerError, BudgetSpent or Interrupted.
Result solve(const Problem& problem, Settings settings = {}, Observer observer = {});

/// The same, but a run that began and found no answer is returned too, with its `failure` and
/// what its sampler cost.
Result try_solve(const Problem& problem, Settings settings, Observer observer);

}  // namespace qals
