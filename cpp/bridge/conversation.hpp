#pragma once

#include <chrono>
#include <list>
#include <sstream>

#include "base/error.hpp"
#include "bridge/child_pipes.hpp"

namespace qals {

/// The state of the protocol: who owes what, by when, and what happens when a child dies.
/// It is for one thread at a time, and moves on only in `advance`.
class Conversation {
public:
    Conversation(SamplerSettings settings, SamplerUsage earlier)
        : settings_(std::move(settings)), usage_(std::move(earlier)) {
        const bool own_child = settings_.child_command.empty() && !settings_.child_fds;
        if (usage_.name.empty()) usage_.name = own_child ? settings_.name : "child";
        start_child();
    }

    /// Does what can be done without waiting. Failures are kept for `chip` and `take_samples`.
    void advance() {
        if (!pipes_) return;
        try {
            for (unsigned k = 1; receive(); ++k) {
                if (!pipes_) return;
                send_calls();
                if (!calls_.empty() && !hello_sent_ && in_flight() == 0) return;
                if (k == max_messages_at_once) break;
            }
        } catch (const ProtocolError& error) {
            return fail(std::string(error.what()) + ". See docs/protocol.md.");
        }
        if (pipes_->broken()) return child_died();
        send_calls();
        check_timeouts();
    }

    [[nodiscard]] std::array<pollfd, 3> awaited() const {
        constexpr pollfd nothing{.fd = -1, .events = 0, .revents = 0};
        return pipes_ ? pipes_->awaited() : std::array{nothing, nothing, nothing};
    }

    [[nodiscard]] bool sending() const { return pipes_ && pipes_->sending(); }
    [[nodiscard]] bool greeted() const { return chip_ || failure_; }

    [[nodiscard]] const Chip& chip() const {
        if (!chip_) std::rethrow_exception(failure_);
        return *chip_;
    }

    /// `lasting` promises that `request` stays as it is until `answered()` or `finish()`.
    std::uint64_t submit(const Request& request, bool lasting) {
        if (lasting && !failure_ && !calls_.empty()) {
            throw std::logic_error("a request was sampled while others were pending");
        }
        require_frame_room(request);
        Call& call = calls_.emplace_back();
        call.id = ++last_id_;
        call.reads = reads_expected(request);
        call.slots = request.linear.size();
        call.has_clique =
            request.layout == Layout::clique ||
            std::ranges::any_of(request.parts, [](Part p) { return p.tile.has_value(); });
        // A child that is not ours to kill might still be reading after `finish`.
        const bool borrow = lasting && !settings_.child_fds;
        if (!borrow) call.copy = request;
        call.request = borrow ? &request : &call.copy;
        send_calls();
        return call.id;
    }

    [[nodiscard]] std::size_t pending() const { return calls_.size(); }

    [[nodiscard]] bool answered() const {
        return calls_.empty() || failure_ || next_to_collect() != calls_.end();
    }

    Samples take_samples() {
        const auto next = next_to_collect();
        std::list<Call> taken;
        if (next != calls_.end()) taken.splice(taken.end(), calls_, next);
        if (taken.empty() || !taken.front().reply) {
            if (failure_) std::rethrow_exception(failure_);
            throw std::logic_error("samples were collected with no request submitted");
        }
        Call& call = taken.front();
        if (auto* refusal = std::get_if<Refusal>(&*call.reply))
            std::rethrow_exception(refusal->error);
        // A local answer counts once it is used, so that the count does not depend on timing.
        if (!call.counted) count_call(call);
        return {.reads = call.reads,
                .slots = call.slots,
                .bits = std::move(std::get<Answer>(*call.reply).bits),
                .id = call.id};
    }

    /// Cancels all remote jobs, takes their bill, and ends the child.
    void finish() {
        if (pipes_ && !hello_sent_ && in_flight() == 0) pipes_->close(exit_grace);
        fail(std::make_exception_ptr(WaitStopped()));
    }

    /// Lines for the user that have gathered since the last call.
    std::vector<std::string> take_notes() { return std::exchange(notes_, {}); }
    [[nodiscard]] const SamplerUsage& usage() const { return usage_; }
    [[nodiscard]] const SamplerSettings& settings() const { return settings_; }

private:
    using Clock = std::chrono::steady_clock;

    // A child that keeps dying ends the run, while a run of days survives a death now and then.
    static constexpr unsigned max_recent_restarts = 3;
    static constexpr unsigned answers_that_forgive_a_restart = 100;

    static constexpr std::size_t max_error_lines = 20;
    static constexpr std::size_t max_remarks = 100;
    static constexpr unsigned max_messages_at_once = 16;  // or a chatty child holds off the clock
    static constexpr std::chrono::milliseconds exit_grace{100};
    static constexpr std::chrono::milliseconds cancel_grace{700};  // an interrupt has a second
    // A child that is still learning a job's fate says so with notes, and each renews the grace.
    static constexpr std::chrono::milliseconds longest_cancel{9500};

    struct Call {
        std::uint64_t id = 0;
        std::size_t reads = 0;
        std::size_t slots = 0;
        bool has_clique = false;
        bool counted = false;
        Request copy;
        const Request* request = nullptr;       ///< `copy`, or the caller's own
        Frame frame;                            ///< the pipe may borrow its memory until the reply
        std::optional<Clock::time_point> sent;  ///< set while the present child owes a reply
        std::optional<std::variant<Answer, Refusal>> reply;
    };

    static double seconds_since(Clock::time_point start) {
        return std::chrono::duration<double>(Clock::now() - start).count();
    }

    void start_child() {
        usage_before_child_ = usage_;
        for (Call& call : calls_) call.sent.reset();
        try {
            pipes_.emplace(settings_);
        } catch (const std::system_error& error) {
            return fail("could not be started: " + error.code().message() + ".");
        }
        hello_sent_ = Clock::now();
        control_frame_ = encode_hello(settings_, usage_.qpu_access_us);
        pipes_->send(control_frame_);
    }

    void send_calls() {
        if (!pipes_ || hello_sent_ || !chip_) return;
        for (Call& call : calls_) {
            if (call.sent || call.reply) continue;
            if (pipes_->sending() || in_flight() >= (takes_ids_ ? chip_->in_flight : 1)) return;
            call.frame =
                encode_request(*call.request, takes_ids_ ? std::optional(call.id) : std::nullopt);
            call.sent = Clock::now();
            last_sent_id_ = call.id;
            pipes_->send(call.frame);
        }
    }

    bool receive() {
        std::optional<ChildMessage> message = pipes_->advance(decode_frame);
        if (!message) return false;
        record(message->totals);
        if (auto* answer = std::get_if<Answer>(&message->content)) {
            accept(std::move(*answer), answered_call(message->id));
        } else if (auto* refusal = std::get_if<Refusal>(&message->content)) {
            accept(std::move(*refusal), answered_call(message->id));
        } else if (auto* greeting = std::get_if<Greeting>(&message->content)) {
            accept(std::move(*greeting));
        } else {
            add_note(std::get<Remark>(message->content));
        }
        return true;
    }

    void check_timeouts() {
        const auto overdue = [this](const std::optional<Clock::time_point>& sent) {
            return sent && seconds_since(*sent) > seconds_allowed();
        };
        if (!overdue(hello_sent_) && std::ranges::none_of(calls_, overdue, &Call::sent)) return;
        std::ostringstream what;
        what << (hello_sent_ ? "sent no greeting" : "gave no answer") << " within "
             << seconds_allowed() << " s. Raise --sampler-timeout if it needs longer.";
        fail(what.str());
    }

    [[nodiscard]] std::size_t in_flight() const {
        const auto owed = [](const Call& call) { return call.sent.has_value(); };
        return static_cast<std::size_t>(std::ranges::count_if(calls_, owed));
    }

    /// In the order that `Sampler::collect` promises.
    [[nodiscard]] std::list<Call>::const_iterator next_to_collect() const {
        if (calls_.empty()) return calls_.end();
        if (!usage_.remote) return calls_.front().reply ? calls_.begin() : calls_.end();
        auto refused = calls_.end();
        for (auto call = calls_.begin(); call != calls_.end(); ++call) {
            if (!call->reply) continue;
            const auto* refusal = std::get_if<Refusal>(&*call->reply);
            if (refusal == nullptr) return call;
            if (refused == calls_.end() && !refusal->for_budget) refused = call;
        }
        const bool all_replied = std::ranges::none_of(calls_, std::logical_not(), &Call::reply);
        return refused == calls_.end() && all_replied ? calls_.begin() : refused;
    }

    /// The call that a reply belongs to, if the child can have read the whole of it.
    Call* answered_call(std::optional<std::uint64_t> id) {
        for (Call& call : calls_) {
            if (!call.sent || (takes_ids_ && id != call.id)) continue;
            return pipes_->sending() && call.id == last_sent_id_ ? nullptr : &call;
        }
        return nullptr;
    }

    void accept(Greeting greeting) {
        if (!hello_sent_) throw ProtocolError("sent a second greeting");
        if (greeting.chip.qubits.empty() && !settings_.hybrid)
            throw ProtocolError("reported no qubits");
        const bool lacks_noise = settings_.noise > 0 && !greeting.noise;
        if (lacks_noise || (settings_.reverse && !greeting.reverse)) {
            const std::string flag = lacks_noise ? "--noise" : "--reverse";
            return fail(std::make_exception_ptr(InputError("the sampler's child does not offer " +
                                                           flag + ". Leave that flag out.")));
        }
        if (!chip_) {
            chip_ = std::move(greeting.chip);
            if (settings_.max_clique) chip_->cap_cliques(*settings_.max_clique);
            const std::uint32_t asked = settings_.in_flight.value_or(chip_->in_flight);
            if (asked > chip_->in_flight) {
                add_note("--in-flight is lowered to " + std::to_string(chip_->in_flight) +
                         ", the most that this sampler takes at once");
            }
            chip_->in_flight = std::min(asked, chip_->in_flight);
        } else if (chip_->qubits != greeting.chip.qubits ||
                   chip_->couplers != greeting.chip.couplers) {
            throw ProtocolError("came back from a restart with another graph");
        }
        if (!greeting.name.empty()) usage_.name = greeting.name;
        usage_.graph_id = chip_->graph_id;
        usage_.topology = greeting.topology;
        usage_.ranges = greeting.ranges;
        usage_.remote = greeting.remote;
        if (greeting.remote) pipes_->allow_time_to_cancel();
        usage_.chains = greeting.chains;
        usage_.noise = settings_.noise;
        usage_.reverse = settings_.reverse;
        takes_ids_ = greeting.takes_ids;
        hello_sent_.reset();
    }

    void accept(Answer answer, Call* call) {
        if (call == nullptr) throw ProtocolError("sent samples that were not asked for");
        if (answer.bits.size() != call->reads * call->slots) {
            throw ProtocolError("returned " + std::to_string(answer.bits.size()) + " values for " +
                                std::to_string(call->reads) + " reads of " +
                                std::to_string(call->slots) + " variables");
        }
        usage_.seconds += answer.seconds.value_or(seconds_since(*call->sent));
        if (usage_.remote) count_call(*call);
        call->reply = std::move(answer);
        call->sent.reset();

        if (!last_death_.empty()) {
            add_note("the sampler's child " + std::exchange(last_death_, {}) +
                     ", and was restarted");
        }
        if (recent_restarts_ > 0 &&
            ++answers_since_restart_ % answers_that_forgive_a_restart == 0) {
            --recent_restarts_;
        }
        pass_on_error_lines();
    }

    void accept(Refusal refusal, Call* call) {
        if (call == nullptr) return fail(refusal.error);
        usage_.seconds += seconds_since(*call->sent);
        call->reply = std::move(refusal);
        call->sent.reset();
    }

    void add_note(const std::string& line) {
        if (!line.empty() && ++remarks_ <= max_remarks) notes_.push_back(line);
    }

    void record(const ChildTotals& totals) {
        const auto update = [this](auto field, const auto& total) {
            if (total) usage_.*field = usage_before_child_.*field + *total;
            return total.has_value();
        };
        child_counts_jobs_ |= update(&SamplerUsage::calls, totals.jobs);
        child_counts_reads_ |= update(&SamplerUsage::reads, totals.reads);
        update(&SamplerUsage::qpu_access_us, totals.qpu_access_us);
        update(&SamplerUsage::chains_read, totals.chains_read);
        update(&SamplerUsage::chains_broken, totals.chains_broken);
        if (totals.remote && !std::exchange(usage_.remote, true)) pipes_->allow_time_to_cancel();
    }

    void count_call(Call& call) {
        call.counted = true;
        if (!child_counts_jobs_) ++usage_.calls;
        if (call.has_clique) ++usage_.clique_calls;
        if (!child_counts_reads_) usage_.reads += call.reads;
        if (chip_ && chip_->timing && !usage_.remote) {
            usage_.modelled_qpu_us = (chip_->timing->job_us * static_cast<double>(usage_.calls)) +
                                     (chip_->timing->read_us * static_cast<double>(usage_.reads));
        }
    }

    /// Only after an answer: what a dying child writes goes into the one line about its death.
    void pass_on_error_lines() {
        if (error_lines_shown_ > max_error_lines) return;
        for (const std::string& line : pipes_->take_error_lines()) {
            if (++error_lines_shown_ > max_error_lines) {
                return add_note("the child's further output is not shown");
            }
            add_note("child: " + line);
        }
    }

    void child_died() {
        const std::string death = pipes_->close(exit_grace);
        pipes_.reset();
        if (!chip_) return fail(death + " before its greeting.");
        if (usage_.remote || settings_.child_fds) {
            if (usage_.remote && !child_counts_jobs_) usage_.calls += in_flight();
            return fail(death + (usage_.remote ? ". A paid job is never sent twice." : "."));
        }
        if (recent_restarts_ == max_recent_restarts) {
            return fail(death + ", and " + std::to_string(max_recent_restarts) +
                        " restarts did not help.");
        }
        ++recent_restarts_;
        ++usage_.restarts;
        answers_since_restart_ = 0;
        last_death_ = death;
        start_child();
    }

    /// Tells the child to withdraw what it has sent to the cloud, and waits briefly for the bill.
    void cancel_jobs() {
        std::size_t owed = 0;
        for (const Call& call : calls_) {
            // A request that is only partly written has reached no solver.
            if (!call.sent || (pipes_->sending() && call.id == last_sent_id_)) continue;
            usage_.seconds += seconds_since(*call.sent);
            ++owed;
        }
        if (owed == 0) return;
        if (!child_counts_jobs_) usage_.calls += owed;
        // Behind half a frame, the end of the pipe must say it.
        if (!pipes_->sending()) {
            control_frame_ = encode_cancel();
            pipes_->send(control_frame_);
        }
        pipes_->close_input();
        try {
            const auto last_moment = Clock::now() + (takes_ids_ ? longest_cancel : cancel_grace);
            for (auto deadline = Clock::now() + cancel_grace; Clock::now() < deadline;) {
                if (const std::optional<ChildMessage> message = pipes_->advance(decode_frame)) {
                    record(message->totals);
                    if (!std::holds_alternative<Remark>(message->content) && --owed == 0) return;
                    deadline = std::min(Clock::now() + cancel_grace, last_moment);
                    continue;
                }
                if (pipes_->broken()) return;
                std::array watched = pipes_->awaited();
                ::poll(watched.data(), watched.size(), 10);
            }
        } catch (const ProtocolError&) {
            return;  // The child is about to be killed, and its last totals stand.
        }
    }

    void fail(std::exception_ptr failure) {
        if (!failure_) failure_ = std::move(failure);
        if (pipes_ && usage_.remote) cancel_jobs();
        pipes_.reset();
    }

    void fail(const std::string& what_the_child_did) {
        fail(std::make_exception_ptr(SamplerError("the sampler's child " + what_the_child_did)));
    }

    [[nodiscard]] double seconds_allowed() const {
        // Ocean's cloud client takes seconds to load, and times its own jobs with a better message.
        const double asked = settings_.timeout_seconds;
        if (settings_.name != "qpu") return asked;
        return hello_sent_ ? std::max(asked, 30.0) : asked + 2;
    }

    const SamplerSettings settings_;
    SamplerUsage usage_;
    SamplerUsage usage_before_child_;
    bool child_counts_jobs_ = false;
    bool child_counts_reads_ = false;

    Frame control_frame_;
    std::list<Call> calls_;  // oldest first, and kept until collected, in case of a restart
    std::uint64_t last_id_ = 0;
    std::uint64_t last_sent_id_ = 0;  // only this one can be partly written
    std::optional<ChildPipes> pipes_;
    std::optional<Clock::time_point> hello_sent_;  // set while the child owes its greeting
    bool takes_ids_ = false;

    std::optional<Chip> chip_;
    std::exception_ptr failure_;

    unsigned recent_restarts_ = 0;
    unsigned answers_since_restart_ = 0;
    std::string last_death_;  // told once a new child has answered; else the failure says it all
    std::vector<std::string> notes_;
    std::size_t remarks_ = 0;
    std::size_t error_lines_shown_ = 0;
};

}  // namespace qals
