#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "cli/checkpointer.hpp"
#include "cli/failure.hpp"
#include "cli/progress.hpp"
#include "cli/trace_file.hpp"
#include "cli/watchdog.hpp"

namespace qals {

/// One solving run, from reading the problem to writing the answer.
///
/// The watchdog's thread may conclude the run at any moment, so the main thread holds `mutex_`
/// whenever it creates a member or writes a file, and never while it reads input or searches.
class SolveSession {
public:
    SolveSession(const CommandLine& line, std::optional<Checkpoint> resumed,
                 Watchdog::Clock::time_point process_start);

    /// Returns the exit status.
    int run();

private:
    // The run, in session.cpp.
    void load();
    void build_model();
    void search();
    [[nodiscard]] bool restore_search();
    void iterate();
    void between_iterations();
    void write_trace_line(const IterationLog& log);
    void show_progress();
    [[nodiscard]] SamplerUsage usage() const;

    // Its end, in conclusion.cpp.
    void fail(StopReason reason, Failure failure);
    int conclude();
    void close_search(StopReason reason);
    void deliver(const Snapshot& snapshot, StopReason reason);
    void explain_missing_answer(StopReason reason);
    /// Runs `write`. If that fails, says so once, and the run goes on to exit with status 2.
    bool attempt(const std::function<void()>& write);

    const CommandLine& line_;
    const Options& options_;
    const Watchdog::Clock::time_point process_start_;
    std::optional<Checkpoint> resumed_;
    const SamplerUsage earlier_usage_;
    Stopper stopper_;

    std::mutex mutex_;
    Progress progress_;
    std::optional<Problem> problem_;
    std::optional<Tracker> tracker_;
    std::optional<TraceFile> trace_;
    std::optional<Checkpointer> checkpointer_;
    std::optional<Sampler> sampler_;
    bool iterating_ = false;
    std::optional<Failure> failure_;
    std::string last_write_error_;
    std::optional<int> status_;

    Watchdog watchdog_;
    // Last, so that the watchdog also covers a search that is slow to wind down.
    std::unique_ptr<Search> search_;
};

}  // namespace qals
