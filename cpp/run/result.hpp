#pragma once

#include <cstdint>
#include <exception>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "recover/recovered.hpp"
#include "run/settings.hpp"
#include "search/snapshot.hpp"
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
    /// Whether a QPU's time was paid for.
    [[nodiscard]] bool was_billed() const {
        return sampler && (sampler->remote || sampler->qpu_access_us > 0);
    }
    /// As users count: the value of each variable, or cities and places from 1.
    [[nodiscard]] std::vector<std::int64_t> values() const {
        return problem.rules().values(best().solution);
    }
    /// With `Settings::solutions`: distinct, feasible and best first. Otherwise empty.
    [[nodiscard]] std::span<const Listed> solutions() const {
        return snapshot.solutions ? std::span(*snapshot.solutions) : std::span<const Listed>();
    }
    [[nodiscard]] std::vector<std::int64_t> values(const Listed& listed) const {
        return problem.rules().values(listed.solution());
    }
    /// Whether no solution that is left out beats one of `solutions`.
    [[nodiscard]] bool solutions_proven() const { return snapshot.proven_solutions > 0; }
    [[nodiscard]] std::vector<Violation> violations() const {
        return problem.violations(best().solution);
    }
};

}  // namespace qals
