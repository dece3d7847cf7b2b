#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "run/checkpointer.hpp"
#include "run/solve.hpp"
#include "run/trace_file.hpp"
#include "run/watchdog.hpp"
#include "search/search.hpp"

namespace qals {

/// One call of `solve`, from building the model to the last checkpoint.
///
/// The watchdog's thread may conclude the run at any moment, so the calling thread holds `mutex_`
/// whenever it creates a member or writes a file, and never while it searches.
class SolveSession {
public:
    /// `observer` must have a stopper, `note` and `write_error`.
    SolveSession(const Problem& problem, Settings settings, const Observer& observer);

    Result run();

private:
    // The run, in session.cpp.
    void take_starting_point();
    void build_model();
    void recover_model();
    void search();
    Sampler& sampler();
    [[nodiscard]] bool restore_search(const Checkpoint& saved);
    void iterate();
    void between_iterations();
    void write_trace_line(const IterationLog& log);
    void show_progress();
    [[nodiscard]] SamplerUsage usage() const;

    // Its end, in conclusion.cpp.
    /// Keeps the exception being handled. One that is `from_sampler` may turn out not to matter.
    void fail(StopReason reason, bool from_sampler);
    const Result& conclude();
    void conclude_overdue();
    void close_search(StopReason reason);
    /// Runs `write`. If that fails, says so once, and the run goes on.
    bool attempt(const std::function<void()>& write);

    const Problem& problem_;
    Settings settings_;
    const Observer& observer_;
    Stopper& stopper_;
    const SamplerUsage earlier_usage_;
    Run run_;

    std::mutex mutex_;
    std::shared_ptr<const Recovered> recovered_;
    std::optional<TraceFile> trace_;
    std::optional<Checkpointer> checkpointer_;
    std::optional<Sampler> sampler_;
    bool iterating_ = false;
    std::exception_ptr failure_;
    bool sampler_failed_ = false;
    std::string write_error_;
    std::optional<Result> result_;

    Watchdog watchdog_;
    // Last, so that the watchdog also covers a search that is slow to wind down.
    std::unique_ptr<Search> search_;
};

}  // namespace qals
