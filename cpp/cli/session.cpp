#include "cli/session.hpp"

#include <algorithm>

#include "cli/load.hpp"
#include "cli/locate.hpp"
#include "cli/methods.hpp"
#include "io/read_solution.hpp"

namespace qals {
namespace {

constexpr double default_time_limit = 10;

/// The other methods have an end of their own.
bool needs_default_stop(const Options& options) {
    return Tasks{Task::guided, Task::classical, Task::ckk}.contains(options.task) &&
           !options.limits.seconds && !options.limits.iterations;
}

Watchdog::Clock::time_point after(Watchdog::Clock::time_point start, double seconds) {
    constexpr double century = 3e9;  // the clock's count would overflow beyond three of them
    return start + std::chrono::duration_cast<Watchdog::Clock::duration>(
                       std::chrono::duration<double>(std::min(seconds, century)));
}

}  // namespace

SolveSession::SolveSession(const CommandLine& line, std::optional<Checkpoint> resumed,
                           Watchdog::Clock::time_point process_start)
    : line_(line),
      options_(line.options()),
      process_start_(process_start),
      resumed_(std::move(resumed)),
      earlier_usage_(resumed_ ? resumed_->summary.usage : SamplerUsage()),
      progress_(options_),
      watchdog_(stopper_, [this] { show_progress(); }, [this] { return conclude(); }) {
    if (options_.limits.seconds) {
        watchdog_.set_deadline(after(process_start, *options_.limits.seconds));
    }
}

int SolveSession::run() {
    try {
        load();
        build_model();
        search();
    } catch (const WaitStopped&) {
        stopper_.stop(StopReason::interrupted);  // in vain if, as it should, a reason came first
    } catch (const BudgetSpent&) {
        fail(StopReason::budget, current_failure());
    } catch (...) {
        fail(StopReason::sampler_error, current_failure());
    }
    return conclude();
}

void SolveSession::load() {
    LoadedProblem input = load_problem(options_);
    Problem& problem = input.problem;
    std::optional<Solution> initial;
    if (!options_.initial.empty()) {
        LoadedSolution loaded = load_solution(options_.initial, problem, input.declared);
        if (!loaded.remark.empty()) note(options_, loaded.remark);
        initial = std::move(loaded.solution);
    }
    std::optional<Snapshot> earlier;
    if (resumed_) earlier = snapshot_in(*resumed_, options_.resume, problem);

    const std::lock_guard lock(mutex_);
    problem_.emplace(std::move(problem));
    if (!options_.checkpoint.empty()) checkpointer_.emplace(line_, *problem_);
    tracker_.emplace(*problem_,
                     RunSettings{options_.seed, options_.threads, options_.limits,
                                 needs_default_stop(options_) && options_.task != Task::ckk,
                                 !options_.trace.empty(), process_start_,
                                 [this](const std::string& text) { note(options_, text); }},
                     stopper_);
    if (!options_.trace.empty()) trace_.emplace(options_, *problem_);
    if (earlier) tracker_->inherit(*earlier);
    if (initial) tracker_->start_from(*initial);
    if (problem_->size() == 0) tracker_->start_from(problem_->rules().arbitrary_solution());
    // A stop before the search is restored must save the state that it came with.
    if (checkpointer_ && resumed_ && obstacle_to_state(*resumed_, line_).empty()) {
        checkpointer_->hold(resumed_->state, {});
    }
}

void SolveSession::build_model() {
    // Outside the lock, so that a deadline which falls in here still gets an answer.
    if (!tracker_->stopped()) static_cast<void>(problem_->rules().qubo());
    tracker_->start_search_clock();
    // Whoever grants QPU time means it to be used, however long the jobs queue.
    if (needs_default_stop(options_) && !line_.given("qpu-seconds")) {
        watchdog_.set_deadline(after(Watchdog::Clock::now(), default_time_limit));
    }
}

void SolveSession::search() {
    if (tracker_->stopped()) return;
    if (sampling_methods.contains(options_.task)) {
        SamplerSettings settings = sampler_settings(options_);
        settings.seconds_left = watchdog_.seconds_left();
        const std::lock_guard lock(mutex_);
        sampler_.emplace(std::move(settings), stopper_.flag(), earlier_usage_);
    }
    const bool restored = restore_search();
    if (!restored) search_ = make_search(options_, *tracker_, sampler_ ? &*sampler_ : nullptr);
    resumed_.reset();

    if (!restored) search_->start();
    between_iterations();
    while (!tracker_->stopped()) {
        iterate();
        between_iterations();
    }
}

bool SolveSession::restore_search() {
    if (!resumed_) return false;
    std::string obstacle = obstacle_to_state(*resumed_, line_);
    if (obstacle.empty()) {
        if (resumed_->state.empty()) return false;
        search_ = make_search(options_, *tracker_, sampler_ ? &*sampler_ : nullptr);
        if (load_state(resumed_->state, *tracker_, *search_)) {
            note(options_, "resuming after iteration " + std::to_string(tracker_->iterations()));
            return true;
        }
        search_.reset();
        obstacle = "its search state does not fit this run";
    }
    note(options_, "resuming from the best solution in " + options_.resume + ", since " + obstacle);
    tracker_->start_from_inherited();
    return false;
}

void SolveSession::iterate() {
    {
        const std::lock_guard lock(mutex_);
        iterating_ = true;
    }
    search_->iterate();
    const std::lock_guard lock(mutex_);
    if (status_) return;
    iterating_ = false;
    tracker_->count_iteration();
    write_trace_line(tracker_->take_log());
}

void SolveSession::between_iterations() {
    const std::optional<StopReason> limit = tracker_->limit_reached();
    if (checkpointer_ && !stopper_.cut_short()) {
        const SamplerUsage used = usage();
        std::unique_lock lock(mutex_);
        // A paid call is never left out of the file.
        if (limit || tracker_->stopped() || used.remote || checkpointer_->wants_state()) {
            lock.unlock();
            const auto begun = Watchdog::Clock::now();
            std::string state = save_state(*tracker_, *search_);
            lock.lock();
            if (status_ || stopper_.cut_short()) return;
            checkpointer_->hold(std::move(state), Watchdog::Clock::now() - begun);
            if (used.remote || checkpointer_->save_is_due()) {
                attempt([&] { checkpointer_->save(tracker_->snapshot(), usage()); });
            }
        }
    }
    if (limit) stopper_.stop(*limit);
}

void SolveSession::write_trace_line(const IterationLog& log) {
    if (trace_ && !attempt([&] { trace_->write(tracker_->snapshot(), log); })) trace_.reset();
}

void SolveSession::show_progress() {
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock.owns_lock() || !tracker_ || status_) return;
    progress_.show(tracker_->snapshot(), watchdog_.seconds_left());
    if (progress_.abandoned()) stopper_.stop(StopReason::interrupted);
}

SamplerUsage SolveSession::usage() const { return sampler_ ? sampler_->usage() : earlier_usage_; }

}  // namespace qals
