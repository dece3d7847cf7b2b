#pragma once

#include <functional>
#include <optional>
#include <stdexcept>
#include <string>

#include "base/error.hpp"
#include "run/result.hpp"
#include "run/settings.hpp"
#include "search/stopper.hpp"

namespace qals {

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

}  // namespace qals
