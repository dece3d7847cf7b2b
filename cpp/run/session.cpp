#include "run/session.hpp"

#include <utility>

#include "run/locate.hpp"
#include "run/migrations.hpp"

namespace qals {

SolveSession::SolveSession(const Problem& problem, Settings settings, const Observer& observer)
    : problem_(problem),
      settings_(std::move(settings)),
      observer_(observer),
      stopper_(*observer.stopper),
      earlier_usage_(settings_.resume ? settings_.resume->summary.usage : SamplerUsage()),
      run_(problem, settings_, stopper_, observer.note),
      watchdog_(stopper_, [this] { show_progress(); }, [this] { conclude_overdue(); }) {}

Result SolveSession::run() {
    try {
        take_starting_point();
        build_model();
        search();
    } catch (const WaitStopped&) {
        stopper_.stop(StopReason::interrupted);  // in vain if, as it should, a reason came first
    } catch (const BudgetSpent&) {
        fail(StopReason::budget, true);
    } catch (const SamplerError&) {
        fail(StopReason::sampler_error, true);
    } catch (...) {
        fail(StopReason::sampler_error, false);
    }
    const bool ended_well = search_ && !failure_ && !stopper_.was_interrupted();
    // Its threads must have ended before the answer is final.
    search_.reset();
    if (ended_well && traits_of(settings_.method).lists_solutions) run_.break_ties();
    return conclude();
}

void SolveSession::take_starting_point() {
    const std::lock_guard lock(mutex_);
    std::optional<Checkpoint>& resume = settings_.resume;
    if (resume) migrate(*resume, problem_);
    if (resume) run_.inherit(snapshot_in(*resume, problem_));
    if (!settings_.checkpoint.empty()) checkpointer_.emplace(problem_, settings_, observer_);
    if (!settings_.trace.empty()) trace_.emplace(problem_, settings_);
    if (settings_.initial) run_.start_from(*settings_.initial);
    if (problem_.size() == 0) run_.start_from(problem_.rules().arbitrary_solution());
    // A stop before the search is restored must save the state that it came with.
    if (checkpointer_ && resume && obstacle_to_state(*resume, settings_).empty()) {
        checkpointer_->hold(resume->state, {});
    }
    if (settings_.limits.seconds)
        watchdog_.set_deadline(*settings_.started, *settings_.limits.seconds);
}

void SolveSession::build_model() {
    // Outside the lock, so that a deadline which falls in here still gets an answer.
    if (!run_.stopped()) static_cast<void>(problem_.rules().qubo());
    run_.start_search_clock();
    if (settings_.stops_by_default() && settings_.default_seconds) {
        watchdog_.set_deadline(Watchdog::Clock::now(), *settings_.default_seconds);
    }
}

void SolveSession::recover_model() {
    const Qubo* qubo = problem_.rules().qubo();

    if (qubo == nullptr || !settings_.recover || !traits_of(settings_.method).has_engine) return;
    std::optional<Recovered> found = Recovered::of(*qubo);
    if (!found) return;
    const std::lock_guard lock(mutex_);
    recovered_ = std::make_shared<const Recovered>(*std::move(found));
    run_.recovered = recovered_.get();
}

void SolveSession::search() {
    if (run_.stopped()) return;

    recover_model();
    const bool restored = settings_.resume && restore_search(*settings_.resume);
    if (!restored) search_ = make_search(run_, [this]() -> Sampler& { return sampler(); });
    settings_.resume.reset();

    if (!restored) search_->start();
    between_iterations();
    while (!run_.stopped()) {
        iterate();
        between_iterations();
    }
}

Sampler& SolveSession::sampler() {
    if (sampler_) return *sampler_;
    SamplerSettings settings = with_own_child(settings_.sampler);
    settings.hybrid = settings_.method == Method::hybrid;
    settings.seconds_left = watchdog_.seconds_left();
    settings.note = observer_.note;
    const std::lock_guard lock(mutex_);
    return sampler_.emplace(std::move(settings), stopper_.flag(), earlier_usage_);
}

bool SolveSession::restore_search(const Checkpoint& saved) {
    std::string obstacle = obstacle_to_state(saved, settings_);
    if (obstacle.empty()) {
        if (saved.state.empty()) return false;
        search_ = make_search(run_, [this]() -> Sampler& { return sampler(); });
        if (load_state(saved.state, run_, *search_)) {
            observer_.note("resuming after iteration " + std::to_string(run_.iterations()));
            return true;
        }
        search_.reset();
        obstacle = "its search state does not fit this run";
    }
    observer_.note("resuming from the best solution in " + saved.path + ", since " + obstacle);
    run_.start_from_inherited();
    return false;
}

void SolveSession::iterate() {
    {
        const std::lock_guard lock(mutex_);
        iterating_ = true;
    }
    search_->iterate();
    const std::lock_guard lock(mutex_);
    if (result_) return;
    iterating_ = false;
    run_.count_iteration();
    write_trace_line(run_.take_log());
}

void SolveSession::between_iterations() {
    const std::optional<StopReason> limit = run_.limit_reached();
    if (checkpointer_ && !stopper_.cut_short()) {
        const SamplerUsage used = usage();
        std::unique_lock lock(mutex_);
        // A paid call is never left out of the file.
        if (limit || run_.stopped() || used.remote || checkpointer_->wants_state()) {
            lock.unlock();
            const auto begun = Watchdog::Clock::now();
            std::string state = save_state(run_, *search_);
            lock.lock();
            if (result_ || stopper_.cut_short()) return;
            checkpointer_->hold(std::move(state), Watchdog::Clock::now() - begun);
            if (used.remote || checkpointer_->save_is_due()) {
                attempt([&] { checkpointer_->save(run_.full_snapshot(true), usage()); });
            }
        }
    }
    if (limit) stopper_.stop(*limit);
}

void SolveSession::write_trace_line(const IterationLog& log) {
    if (trace_ && !attempt([&] { trace_->write(run_.snapshot(), log); })) trace_.reset();
}

void SolveSession::show_progress() {
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (!observer_.progress || !lock.owns_lock() || result_) return;
    observer_.progress(run_.snapshot(), watchdog_.seconds_left());
}

SamplerUsage SolveSession::usage() const { return sampler_ ? sampler_->usage() : earlier_usage_; }

}  // namespace qals
