// How a SolveSession ends: what is saved, and what the result holds.

#include <utility>

#include "base/words.hpp"
#include "moves/moves.hpp"
#include "run/session.hpp"

namespace qals {
namespace {

/// What to throw for a run that has no answer: its failure, with any QPU time that it cost.
std::exception_ptr excuse(const std::exception_ptr& failure, const SamplerUsage& usage) {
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

}  // namespace

void SolveSession::fail(StopReason reason, bool from_sampler) {
    const std::lock_guard lock(mutex_);
    stopper_.stop(reason);
    // A child that goes down once the run has ended for another reason is no failure.
    if (from_sampler && stopper_.reason() != reason) return;
    failure_ = std::current_exception();
    sampler_failed_ = from_sampler;
}

const Result& SolveSession::conclude() {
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
        if (checkpointer_) attempt([&] { checkpointer_->save(run_.full_snapshot(true), usage()); });
    }
    if (!snapshot.best) {
        failure_ = excuse(failure_, usage());
    } else if (failure_ && reason == StopReason::budget) {
        observer_.note(message_of(std::exchange(failure_, nullptr)));
    }
    result_ = {problem_, reason,       std::move(snapshot), std::nullopt,
               failure_, write_error_, recovered_};
    if (sampler_ || earlier_usage_.calls > 0) result_->sampler = usage();
    return *result_;
}

void SolveSession::conclude_overdue() {
    if (observer_.overdue) observer_.overdue(conclude());
}

void SolveSession::close_search(StopReason reason) {
    const bool out_of_time = reason == StopReason::time || reason == StopReason::iterations;
    if (reason == StopReason::time && !failure_ &&
        lost_its_jobs(run_.snapshot(), usage(), earlier_usage_)) {
        failure_ = std::make_exception_ptr(SamplerError(
            "the time limit came before the answer to a job that was sent. Raise --time-limit."));
    } else if (out_of_time && !run_.snapshot().best) {
        observer_.note("the limit came before the first answer, so this one is arbitrary");
        run_.offer(first_solution(problem_), Source::start);
    }

    // An iteration that was cut short counts if it found something, so that the trace shows it.
    const IterationLog log = run_.take_log();
    if (!log.improvements.empty()) {
        if (iterating_ || run_.iterations() > 0) run_.count_iteration();
        write_trace_line(log);
    }
}

bool SolveSession::attempt(const std::function<void()>& write) {
    try {
        write();
        return true;
    } catch (const InputError& error) {
        if (write_error_ != error.what()) observer_.write_error(error.what());
        write_error_ = error.what();
        return false;
    }
}

}  // namespace qals
