#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/stop_flag.hpp"
#include "engine/engine.hpp"
#include "model/problem.hpp"
#include "search/record.hpp"

namespace qals {

/// Which part found a solution. `start` is a given or arbitrary first solution: nobody's gain.
enum class Source : std::uint8_t { start, sampler, perturbation, polish };

enum class StopReason : std::uint8_t {
    optimal,
    target,
    converged,
    iterations,
    time,
    budget,
    interrupted,
    sampler_error,
    infeasible,  ///< a finished proof that no feasible solution exists
};

/// What a search sees of its run: the best answer, the counters, the trace and when to stop.
class Run {
public:
    virtual ~Run() = default;

    [[nodiscard]] virtual const Problem& problem() const = 0;
    /// The model that was found inside a QUBO, or null.
    [[nodiscard]] virtual const Recovered* recovered() const = 0;
    [[nodiscard]] virtual const StopFlag& stop_flag() const = 0;
    [[nodiscard]] virtual std::uint64_t seed() const = 0;
    [[nodiscard]] virtual unsigned threads() const = 0;
    [[nodiscard]] virtual const std::optional<Solution>& initial() const = 0;
    /// The value of --iterations, if given.
    [[nodiscard]] virtual std::optional<std::uint64_t> iteration_limit() const = 0;
    [[nodiscard]] virtual std::uint64_t iterations() const = 0;
    /// Whether it ends by the clock, and nothing depends on its course being repeatable.
    [[nodiscard]] virtual bool is_timed() const = 0;

    [[nodiscard]] EngineSettings engine_settings(std::uint64_t engine_seed) const {
        return {engine_seed, threads(), recovered(), is_timed()};
    }

    /// Scores `solution` from the input and keeps it if it is the best so far, crediting the
    /// improvement to `source`. The less infeasible is the better, whatever the objective. A
    /// feasible one stops the run at the target or at the problem's own bound.
    virtual bool offer(const Solution& solution, Source source) = 0;

    /// The K of --solutions, or 0. With it, every feasible offer also goes to the pool, which
    /// keeps the K best that are distinct.
    [[nodiscard]] virtual std::size_t solutions_wanted() const = 0;
    /// The objective that an offer must beat to join the K best. None until there are K.
    [[nodiscard]] virtual std::optional<Value> cutoff() const = 0;
    /// Says that the engine's answer, which was just offered, is feasible. Credit counts from the
    /// first call.
    virtual void engine_answered() = 0;

    /// Ends the run. The first reason given stands; `optimal` claims a finished proof that the best
    /// offer cannot be beaten. If that offer is infeasible, the reason becomes `infeasible`. With
    /// `solutions_wanted`, the proof must cover all K.
    virtual void stop(StopReason reason) = 0;
    [[nodiscard]] virtual bool stopped() const = 0;

    /// Counts work towards the stall rule, and updates towards the rate shown.
    virtual void count_work(Work work, std::uint64_t updates) = 0;

    /// Sets a field of the result that belongs to one method, or a line of its summary.
    virtual void set_details(const Record& fields) = 0;
    /// One line for the user, on standard error.
    virtual void note(const std::string& line) = 0;

    [[nodiscard]] virtual bool tracing() const = 0;
    /// Adds fields to this iteration's line of the trace.
    virtual void trace(const Record& fields) = 0;
};

/// A method. The run calls `start` once, or `transfer` after a resume, and then `iterate` until
/// it is stopped. Checkpoints are taken between iterations.
class Search {
public:
    virtual ~Search() = default;

    virtual void start() = 0;
    virtual void iterate() = 0;
    virtual void transfer(Archive& archive) = 0;
};

}  // namespace qals
