#include "run/solve.hpp"
#include "exact/exact_solver.hpp"
#include "moves/flip_state.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

#include "base/words.hpp"
#include "moves/moves.hpp"
#include "run/checkpointer.hpp"
#include "run/locate.hpp"
#include "run/trace_file.hpp"
#include "run/watchdog.hpp"

namespace qals {
namespace {

/// Answers that differ only in their reals are one solution.
bool has_one_solution(const Problem& problem) {
    const auto* model = problem.as<Constrained>();
    return model != nullptr && model->has_reals() &&
           std::ranges::all_of(
               std::span(model->domains).first(model->stated_size()),
               [](const Domain& one) { return one.real || one.lower == one.upper; });
}

void check_solutions(const Problem& problem, Method method, std::size_t count) {
    if (!traits_of(method).lists_solutions) {
        throw InputError("--solutions needs --method guided, classical or exact");
    }
    if (count == 0 || count > most_solutions) {
        throw InputError("--solutions must be from 1 to " + std::to_string(most_solutions));
    }
    const std::size_t room = most_listed_values / std::max<std::size_t>(problem.size(), 1);
    if (count <= room) return;
    throw InputError("--solutions can keep " + std::to_string(most_listed_values) +
                     " values in all, and a solution has " + std::to_string(problem.size()) +
                     ". Ask for at most " + std::to_string(room));
}

/// What to throw for a run that has no answer: its failure, with any QPU time that it cost.
std::exception_ptr with_bill(const std::exception_ptr& failure, const SamplerUsage& usage) {
    const double seconds = usage.qpu_access_us / 1e6;
    const std::string bill =
        seconds > 0 ? " (" + fixed_text(seconds, 3) + " s of QPU time was billed)" : "";
    if (!failure) return std::make_exception_ptr(Interrupted(bill));
    try {
        std::rethrow_exception(failure);
    } catch (const InputError& error) {
        return std::make_exception_ptr(InputError(error.what() + bill));
    } catch (const SamplerError& error) {
        return std::make_exception_ptr(SamplerError(error.what() + bill));
    } catch (const BudgetSpent& error) {
        return std::make_exception_ptr(BudgetSpent(error.what() + bill));
    } catch (...) {
        return failure;
    }
}

/// Whether a paid sampler was given jobs and the run has nothing to show for them: no answer at
/// all, or a bill and only the solution that it started from.
bool lost_its_jobs(const Snapshot& now, const SamplerUsage& usage, const SamplerUsage& earlier) {
    if (!usage.remote || usage.calls == earlier.calls) return false;
    return !now.best || (now.best->source == Source::start && now.iterations == 0 &&
                         usage.qpu_access_us > earlier.qpu_access_us);
}

std::string message_of(const std::exception_ptr& failure) {
    try {
        std::rethrow_exception(failure);
    } catch (const std::exception& error) {
        return error.what();
    }
}

/// One call of `solve`, from building the model to the last checkpoint.
///
/// The watchdog's thread may conclude the run at any moment, so the calling thread holds `mutex_`
/// whenever it creates a member or writes a file, and never while it searches.
class SolveSession {
public:
    /// `observer` must have a stopper, `note` and `write_error`.
    SolveSession(const Problem& problem, Settings settings, const Observer& observer)
        : problem_(problem),
          settings_(std::move(settings)),
          observer_(observer),
          stopper_(*observer.stopper),
          earlier_usage_(settings_.resume ? settings_.resume->summary.usage : SamplerUsage()),
          run_(problem, settings_, stopper_, observer.note),
          watchdog_(
              stopper_, [this] { show_progress(); },
              [this] {
                  if (observer_.overdue) observer_.overdue(conclude());
              }) {}

    Result run() {
        try {
            take_starting_point();
            search();
        } catch (const WaitStopped&) {
            stopper_.stop(StopReason::interrupted);  // an earlier reason stands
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
        if (ended_well) run_.explain_infeasibility();
        return conclude();
    }

private:
    void take_starting_point() {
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

    void recover_model() {
        const Qubo* qubo = problem_.rules().qubo();
        if (qubo == nullptr) return;
        std::optional<Recovered> found = Recovered::of(*qubo, [&] {
            // Recovery can take long, and a run that ends meanwhile should have a descent's answer.
            if (!settings_.guided.polish || settings_.resume || run_.initial()) return;
            FlipState state(qubo->tamed(), problem_.rules().arbitrary_solution());
            state.descend();
            run_.offer(state.solution(), Source::polish);
        });
        if (!found) return;
        const std::lock_guard lock(mutex_);
        recovered_ = std::make_shared<const Recovered>(*std::move(found));
        run_.recovered = recovered_.get();
    }

    void search() {
        // Outside the lock, so that a deadline which falls in here still gets an answer.
        if (!run_.stopped()) static_cast<void>(problem_.rules().qubo());
        run_.start_search_clock();
        if (settings_.stops_by_default() && settings_.default_seconds) {
            watchdog_.set_deadline(Watchdog::Clock::now(), *settings_.default_seconds);
        }
        if (run_.stopped()) return;

        if (settings_.recover && settings_.has_engine()) recover_model();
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

    Sampler& sampler() {
        if (sampler_) return *sampler_;
        SamplerSettings settings = with_own_child(settings_.sampler);
        settings.hybrid = settings_.method == Method::hybrid;
        settings.seconds_left = watchdog_.seconds_left();
        settings.note = observer_.note;
        const std::lock_guard lock(mutex_);
        return sampler_.emplace(std::move(settings), stopper_.flag(), earlier_usage_);
    }

    [[nodiscard]] bool restore_search(const Checkpoint& saved) {
        std::string obstacle = obstacle_to_state(saved, settings_);
        if (obstacle.empty()) {
            if (saved.state.empty()) return false;
            search_ = make_search(run_, [this]() -> Sampler& { return sampler(); });
            if (Archive archive(saved.state); transfer_state(archive, run_, *search_)) {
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

    void iterate() {
        iterating_ = true;
        search_->iterate();
        const std::lock_guard lock(mutex_);
        if (result_) return;
        iterating_ = false;
        run_.count_iteration();
        write_trace_line(run_.take_log());
    }

    void between_iterations() {
        const std::optional<StopReason> limit = run_.limit_reached();
        if (checkpointer_ && !stopper_.cut_short()) {
            const SamplerUsage used = usage();
            std::unique_lock lock(mutex_);
            // A paid call is never left out of the file.
            if (limit || run_.stopped() || used.remote || checkpointer_->wants_state()) {
                lock.unlock();
                const auto begun = Watchdog::Clock::now();
                Archive archive;
                transfer_state(archive, run_, *search_);
                std::string state = archive.bytes();
                lock.lock();
                if (result_ || stopper_.cut_short()) return;
                checkpointer_->hold(std::move(state), Watchdog::Clock::now() - begun);
                if (used.remote || checkpointer_->save_is_due()) save_checkpoint();
            }
        }
        if (limit) stopper_.stop(*limit);
    }

    void save_checkpoint() {
        attempt([&] { checkpointer_->save(run_.full_snapshot(true), usage()); });
    }

    void write_trace_line(const IterationLog& log) {
        if (trace_ && !attempt([&] { trace_->write(run_.snapshot(), log); })) trace_.reset();
    }

    void show_progress() {
        const std::unique_lock lock(mutex_, std::try_to_lock);
        if (!observer_.progress || !lock.owns_lock() || result_) return;
        observer_.progress(run_.snapshot(), watchdog_.seconds_left());
    }

    [[nodiscard]] SamplerUsage usage() const {
        return sampler_ ? sampler_->usage() : earlier_usage_;
    }

    /// Keeps the exception being handled. One that is `from_sampler` may turn out not to matter.
    void fail(StopReason reason, bool from_sampler) {
        const std::lock_guard lock(mutex_);
        stopper_.stop(reason);
        // A child that goes down once the run has ended for another reason is no failure.
        if (from_sampler && stopper_.reason() != reason) return;
        failure_ = std::current_exception();
        sampler_failed_ = from_sampler;
    }

    /// Saves what there is, and makes the result. Either thread may come first.
    const Result& conclude() {
        const std::lock_guard lock(mutex_);
        if (result_) return *result_;
        const StopReason reason = stopper_.reason().value_or(StopReason::interrupted);
        if (sampler_) sampler_->shut_down();

        // Settings that turn out to be unusable are a refusal, unless there is work to be lost.
        const bool refused = failure_ && !sampler_failed_ && usage().calls == earlier_usage_.calls;
        Snapshot snapshot;
        if (!refused) {
            close_search(reason);
            snapshot = run_.full_snapshot(false);
            if (checkpointer_) save_checkpoint();
        }
        if (!snapshot.best) {
            failure_ = with_bill(failure_, usage());
        } else if (failure_ && reason == StopReason::budget) {
            observer_.note(message_of(std::exchange(failure_, nullptr)));
        }
        result_ = {problem_, run_.final_reason(), std::move(snapshot), std::nullopt,
                   failure_, write_error_,        recovered_};
        if (sampler_ || earlier_usage_.calls > 0) result_->sampler = usage();
        return *result_;
    }

    void close_search(StopReason reason) {
        const bool out_of_time = reason == StopReason::time || reason == StopReason::iterations;
        if (reason == StopReason::time && !failure_ &&
            lost_its_jobs(run_.snapshot(), usage(), earlier_usage_)) {
            failure_ =
                std::make_exception_ptr(SamplerError("the time limit came before the answer to a "
                                                     "job that was sent. Raise --time-limit."));
        } else if (out_of_time && !run_.snapshot().best) {
            observer_.note("the limit came before the first answer, so this one is arbitrary");
            run_.offer(first_solution(problem_), Source::start);
        }

        // An iteration that was cut short counts if it found something, so that the trace shows it.
        const IterationLog log = run_.take_log();
        if (!log.improvements.empty() || log.has_new_bound) {
            if (iterating_ || run_.iterations() > 0) run_.count_iteration();
            write_trace_line(log);
        }
    }

    /// Runs `write`. If that fails, says so once, and the run goes on.
    bool attempt(const std::function<void()>& write) {
        try {
            write();
            return true;
        } catch (const InputError& error) {
            if (write_error_ != error.what()) observer_.write_error(error.what());
            write_error_ = error.what();
            return false;
        }
    }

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
    std::atomic<bool> iterating_ = false;
    std::exception_ptr failure_;
    bool sampler_failed_ = false;
    std::string write_error_;
    std::optional<Result> result_;

    Watchdog watchdog_;
    // Last, so that the watchdog also covers a search that is slow to wind down.
    std::unique_ptr<Search> search_;
};

}  // namespace

Result try_solve(const Problem& problem, Settings settings, Observer observer) {
    Stopper own_stopper;
    if (observer.stopper == nullptr) observer.stopper = &own_stopper;
    if (!observer.note) observer.note = [](const std::string&) {};
    if (!observer.write_error) observer.write_error = [](const std::string&) {};
    if (!settings.started) settings.started = std::chrono::steady_clock::now();
    if (settings.highs_command.empty()) settings.highs_command = highs_command();
    if (settings.threads == 0) throw InputError("a run needs at least one thread");
    if (settings.initial && !problem.admits(*settings.initial)) {
        throw InputError("the initial solution does not fit the problem, which has " +
                         problem.rules().description());
    }
    if (settings.solutions) check_solutions(problem, settings.method, *settings.solutions);
    // The same words as on the command line, so that either can resume the other's checkpoint.
    settings.remembered.emplace("method", name_of(settings.method));
    settings.remembered.emplace("seed", std::to_string(settings.seed));
    settings.remembered.emplace("threads", std::to_string(settings.threads));
    if (settings.solutions) {
        settings.remembered.emplace("solutions", std::to_string(*settings.solutions));
        if (has_one_solution(problem)) settings.solutions = 1;
    }
    settings.exact_has_engine =
        settings.method == Method::exact && !is_enumerated(problem, settings.solutions.value_or(1));

    return SolveSession(problem, std::move(settings), observer).run();
}

Result solve(const Problem& problem, Settings settings, Observer observer) {
    Result result = try_solve(problem, std::move(settings), std::move(observer));
    if (!result.snapshot.best) std::rethrow_exception(result.failure);
    return result;
}

}  // namespace qals
