#pragma once

#include <chrono>
#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "bridge/link.hpp"

namespace qals {

/// The state of the protocol: who owes what, by when, and what happens when a child dies.
/// It is for one thread at a time, and moves on only in `advance`.
class Conversation {
public:
    Conversation(SamplerSettings settings, SamplerUsage earlier);

    /// Does what can be done without waiting. Failures are kept for `chip` and `take_samples`.
    void advance();
    [[nodiscard]] std::array<pollfd, 3> awaited() const;
    [[nodiscard]] bool sending() const { return link_ && link_->sending(); }

    [[nodiscard]] bool greeted() const { return chip_ || failure_; }
    [[nodiscard]] const Chip& chip() const;

    /// `lasting` promises that `request` stays as it is until `answered()` or `finish()`.
    void submit(const Request& request, bool lasting);
    [[nodiscard]] bool answered() const { return !call_ || call_->reply || failure_; }
    Samples take_samples();

    /// Cancels a remote job, takes its bill, and ends the child.
    void finish();

    /// Lines for the user that have gathered since the last call.
    std::vector<std::string> take_notes() { return std::exchange(notes_, {}); }
    [[nodiscard]] const SamplerUsage& usage() const { return usage_; }

private:
    using Clock = std::chrono::steady_clock;
    enum class Phase : std::uint8_t { greeting, idle, sampling };

    struct Call {
        Layout layout = Layout::qubits;
        std::size_t reads = 0;
        std::size_t slots = 0;
        std::optional<std::variant<Answer, Refusal>> reply;
    };

    void start_child();
    void enter(Phase phase);
    void send_call();
    bool receive();
    void accept(Greeting greeting);
    void accept(Answer answer);
    void accept(Refusal refusal);
    void accept(const Remark& remark);
    void record(const ChildTotals& totals);
    void count_call(Layout layout, std::size_t reads);
    void pass_on_error_lines();
    void child_died();
    void cancel_job();
    void fail(std::exception_ptr failure);
    void fail(const std::string& what_the_child_did);
    [[nodiscard]] double seconds_allowed() const;
    [[nodiscard]] double seconds_in_phase() const;

    SamplerSettings settings_;
    SamplerUsage usage_;
    SamplerUsage usage_before_child_;
    bool child_counts_jobs_ = false;
    bool child_counts_reads_ = false;

    Frame control_frame_;
    Request request_copy_;
    Frame request_frame_;  // kept until answered, to replay it to a new child
    std::optional<Link> link_;
    Phase phase_ = Phase::greeting;
    Clock::time_point phase_start_;

    std::optional<Chip> chip_;
    std::optional<Call> call_;
    std::exception_ptr failure_;

    unsigned recent_restarts_ = 0;
    unsigned answers_since_restart_ = 0;
    std::string last_death_;  // told once a new child has answered; else the failure says it all
    std::vector<std::string> notes_;
    std::size_t remarks_ = 0;
    std::size_t error_lines_shown_ = 0;
};

}  // namespace qals
