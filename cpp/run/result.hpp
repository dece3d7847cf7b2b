#pragma once

#include <cstdint>
#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "model/recover/recovered.hpp"
#include "run/settings.hpp"
#include "search/snapshot.hpp"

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
    /// As users count: the value of each variable, or cities and places from 1.
    [[nodiscard]] std::vector<std::int64_t> values() const {
        return problem.rules().values(best().solution);
    }
    [[nodiscard]] std::vector<Violation> violations() const {
        return problem.violations(best().solution);
    }
};

}  // namespace qals
