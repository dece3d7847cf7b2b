// How a SolveSession ends: what is saved, what is said, and the exit status.

#include <csignal>

#include "cli/session.hpp"
#include "cli/summary.hpp"
#include "model/error.hpp"

namespace qals {

void SolveSession::fail(StopReason reason, Failure failure) {
    const std::lock_guard lock(mutex_);
    stopper_.stop(reason);
    // A child that goes down once the run has ended for another reason is no failure.
    const bool moot =
        stopper_.reason() != reason &&
        (reason == StopReason::budget || failure.status == exit_status::sampler_failed);
    if (!moot) failure_ = std::move(failure);
}

int SolveSession::conclude() {
    const std::lock_guard lock(mutex_);
    if (status_) return *status_;
    const StopReason reason = stopper_.reason().value_or(StopReason::interrupted);
    if (sampler_) sampler_->shut_down();

    // Settings that turn out to be unusable are a refusal, unless there is work to be lost.
    const bool refused = failure_ && failure_->status != exit_status::sampler_failed &&
                         reason != StopReason::budget &&
                         (!tracker_ || !sampler_ || usage().calls == earlier_usage_.calls);
    Snapshot snapshot;
    if (tracker_ && !refused) {
        close_search(reason);
        snapshot = tracker_->snapshot();
    }
    progress_.finish(snapshot);
    if (snapshot.best) {
        if (failure_ && reason == StopReason::budget) {
            note(options_, failure_->message);
            failure_.reset();
        }
        deliver(snapshot, reason);
    } else {
        explain_missing_answer(reason);
    }

    status_ = last_write_error_.empty() ? exit_status::answer : exit_status::bad_input;
    if (failure_) {
        report_error(failure_->message);
        status_ = failure_->status;
    }
    if (reason == StopReason::interrupted) {
        const int signal = Watchdog::caught_signal();
        status_ = exit_status::signal_base + (signal != 0 ? signal : SIGINT);
    }
    return *status_;
}

void SolveSession::close_search(StopReason reason) {
    const bool out_of_time = reason == StopReason::time || reason == StopReason::iterations;
    if (out_of_time && !tracker_->snapshot().best) {
        note(options_, "the limit came before the first answer, so this one is arbitrary");
        tracker_->offer(problem_->rules().arbitrary_solution(), Source::start);
    }

    // An iteration that was cut short counts if it found something, so that the trace shows it.
    const IterationLog log = tracker_->take_log();
    if (!log.improvements.empty()) {
        if (iterating_) tracker_->count_iteration();
        write_trace_line(log);
    }

    if (checkpointer_) attempt([this] { checkpointer_->save(tracker_->snapshot(), usage()); });
}

void SolveSession::deliver(const Snapshot& snapshot, StopReason reason) {
    Result result{options_, *problem_, snapshot, reason, std::nullopt};
    if (sampler_ || earlier_usage_.calls > 0) result.sampler = usage();
    const bool to_file = !options_.output.empty();
    const std::string text = options_.json ? result_json(result) : summary_text(result, to_file);
    if (attempt([&] { write_output(options_.output, text); })) {
        if (to_file && !options_.quiet) write_error_stream(summary_text(result, false));
    } else if (to_file) {
        attempt([&] { write_output("", text); });
    }
}

void SolveSession::explain_missing_answer(StopReason reason) {
    if (!failure_ && reason == StopReason::interrupted) {
        failure_ = {exit_status::answer, "interrupted before there was an answer"};
    } else if (!failure_) {
        failure_ = {exit_status::bad_input,
                    "the time limit passed before the problem was read. Raise --time-limit"};
    }
    if (const double billed = usage().qpu_access_us; billed > 0) {
        failure_->message += " (" + fixed_text(billed / 1e6, 3) + " s of QPU time was billed)";
    }
}

bool SolveSession::attempt(const std::function<void()>& write) {
    try {
        write();
        return true;
    } catch (const InputError& error) {
        if (last_write_error_ != error.what()) report_error(error.what());
        last_write_error_ = error.what();
        return false;
    }
}

}  // namespace qals
