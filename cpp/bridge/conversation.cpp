#include "bridge/conversation.hpp"

#include <algorithm>
#include <sstream>
#include <system_error>

#include "model/error.hpp"

namespace qals {
namespace {

// A child that keeps dying ends the run, while a run of days survives a death now and then.
constexpr unsigned max_recent_restarts = 3;
constexpr unsigned answers_that_forgive_a_restart = 100;

constexpr std::size_t max_error_lines = 20;
constexpr std::size_t max_remarks = 100;
constexpr unsigned max_messages_at_once = 16;  // so that a chatty child cannot hold off the clock
constexpr std::chrono::milliseconds exit_grace{100};
constexpr std::chrono::milliseconds cancel_grace{700};  // an interrupt must end within a second

std::exception_ptr exception_for(const Refusal& refusal) {
    switch (refusal.kind) {
        case Refusal::Kind::usage:
            return std::make_exception_ptr(InputError(refusal.message));
        case Refusal::Kind::budget:
            return std::make_exception_ptr(BudgetSpent(refusal.message));
        default:
            return std::make_exception_ptr(SamplerError(refusal.message));
    }
}

}  // namespace

Conversation::Conversation(SamplerSettings settings, SamplerUsage earlier)
    : settings_(std::move(settings)), usage_(std::move(earlier)) {
    const bool own_child = settings_.child_command.empty() && !settings_.child_fds;
    if (usage_.name.empty()) usage_.name = own_child ? settings_.name : "child";
    start_child();
}

void Conversation::advance() {
    if (!link_) return;
    try {
        for (unsigned k = 1; receive(); ++k) {
            if (!link_) return;
            if (phase_ == Phase::idle && call_ && call_->reply) return;
            if (k == max_messages_at_once) break;
        }
    } catch (const ProtocolError& error) {
        return fail(std::string(error.what()) + ". See docs/protocol.md.");
    }
    if (link_->broken()) return child_died();
    if (phase_ != Phase::idle && seconds_in_phase() > seconds_allowed()) {
        std::ostringstream what;
        what << (phase_ == Phase::greeting ? "sent no greeting" : "gave no answer") << " within "
             << seconds_allowed() << " s. Raise --sampler-timeout if it needs longer.";
        fail(what.str());
    }
}

std::array<pollfd, 3> Conversation::awaited() const {
    constexpr pollfd nothing{.fd = -1, .events = 0, .revents = 0};
    return link_ ? link_->awaited() : std::array{nothing, nothing, nothing};
}

const Chip& Conversation::chip() const {
    if (!chip_) std::rethrow_exception(failure_);
    return *chip_;
}

void Conversation::submit(const Request& request, bool lasting) {
    if (failure_) return;
    if (!answered()) throw std::logic_error("a second request was submitted before the answer");
    // A child that is not ours to kill might still be reading after `finish`.
    const bool borrow = lasting && !settings_.child_fds;
    if (!borrow) request_copy_ = request;
    encode_request(borrow ? request : request_copy_, request_frame_);
    call_ = {.layout = request.layout,
             .reads = reads_expected(request),
             .slots = request.linear.size(),
             .reply = {}};
    if (phase_ == Phase::idle) send_call();
}

Samples Conversation::take_samples() {
    std::optional<Call> call = std::exchange(call_, std::nullopt);
    if (!call || !call->reply) {
        if (failure_) std::rethrow_exception(failure_);
        throw std::logic_error("samples were collected with no request submitted");
    }
    if (const auto* refusal = std::get_if<Refusal>(&*call->reply)) {
        std::rethrow_exception(exception_for(*refusal));
    }
    // A local answer counts once it is used, so that the count does not depend on timing.
    if (!usage_.remote) count_call(call->layout, call->reads);
    return {.reads = call->reads,
            .slots = call->slots,
            .bits = std::move(std::get<Answer>(*call->reply).bits)};
}

void Conversation::finish() {
    if (link_ && phase_ == Phase::idle) link_->close(exit_grace);
    fail(std::make_exception_ptr(WaitStopped()));
}

void Conversation::start_child() {
    usage_before_child_ = usage_;
    try {
        link_.emplace(settings_);
    } catch (const std::system_error& error) {
        return fail("could not be started: " + error.code().message() + ".");
    }
    enter(Phase::greeting);
    encode_hello(settings_, usage_.qpu_access_us, control_frame_);
    link_->send(control_frame_);
}

void Conversation::enter(Phase phase) {
    phase_ = phase;
    phase_start_ = Clock::now();
}

void Conversation::send_call() {
    enter(Phase::sampling);
    link_->send(request_frame_);
}

bool Conversation::receive() {
    std::optional<ChildMessage> message = link_->advance();
    if (!message) return false;
    record(message->totals);
    std::visit([this](auto& content) { accept(std::move(content)); }, message->content);
    return true;
}

void Conversation::accept(Greeting greeting) {
    if (phase_ != Phase::greeting) throw ProtocolError("sent a second greeting");
    if (greeting.chip.qubits.empty() && !settings_.hybrid)
        throw ProtocolError("reported no qubits");
    if (!chip_) {
        chip_ = std::move(greeting.chip);
    } else if (chip_->qubits != greeting.chip.qubits || chip_->couplers != greeting.chip.couplers) {
        throw ProtocolError("came back from a restart with another graph");
    }
    if (!greeting.name.empty()) usage_.name = greeting.name;
    usage_.graph_id = chip_->graph_id;
    usage_.topology = greeting.topology;
    usage_.ranges = greeting.ranges;
    usage_.remote = greeting.remote;
    if (greeting.remote) link_->allow_time_to_cancel();
    usage_.chains = greeting.chains;
    enter(Phase::idle);
    if (!answered()) send_call();
}

void Conversation::accept(Answer answer) {
    if (phase_ != Phase::sampling || !call_ || link_->sending()) {
        throw ProtocolError("sent samples that were not asked for");
    }
    if (answer.bits.size() != call_->reads * call_->slots) {
        throw ProtocolError("returned " + std::to_string(answer.bits.size()) + " values for " +
                            std::to_string(call_->reads) + " reads of " +
                            std::to_string(call_->slots) + " variables");
    }
    usage_.seconds += answer.seconds.value_or(seconds_in_phase());
    if (usage_.remote) count_call(call_->layout, call_->reads);
    call_->reply = std::move(answer);
    enter(Phase::idle);

    if (!last_death_.empty()) {
        accept(Remark{"the sampler's child " + std::exchange(last_death_, {}) +
                      ", and was restarted"});
    }
    if (recent_restarts_ > 0 && ++answers_since_restart_ % answers_that_forgive_a_restart == 0) {
        --recent_restarts_;
    }
    pass_on_error_lines();
}

void Conversation::accept(Refusal refusal) {
    if (phase_ != Phase::sampling || !call_ || link_->sending()) {
        enter(Phase::idle);
        return fail(exception_for(refusal));
    }
    usage_.seconds += seconds_in_phase();
    call_->reply = std::move(refusal);
    enter(Phase::idle);
}

void Conversation::accept(const Remark& remark) {
    if (!remark.message.empty() && ++remarks_ <= max_remarks) notes_.push_back(remark.message);
}

void Conversation::record(const ChildTotals& totals) {
    const SamplerUsage& before = usage_before_child_;
    if (totals.jobs) {
        usage_.calls = before.calls + *totals.jobs;
        child_counts_jobs_ = true;
    }
    if (totals.reads) {
        usage_.reads = before.reads + *totals.reads;
        child_counts_reads_ = true;
    }
    if (totals.qpu_access_us) usage_.qpu_access_us = before.qpu_access_us + *totals.qpu_access_us;
    if (totals.chains_read) usage_.chains_read = before.chains_read + *totals.chains_read;
    if (totals.chains_broken) usage_.chains_broken = before.chains_broken + *totals.chains_broken;
}

void Conversation::count_call(Layout layout, std::size_t reads) {
    if (!child_counts_jobs_) ++usage_.calls;
    if (layout == Layout::clique) ++usage_.clique_calls;
    if (!child_counts_reads_) usage_.reads += reads;
}

// Only after an answer: what a dying child writes is summed up in the one line about its death.
void Conversation::pass_on_error_lines() {
    if (error_lines_shown_ > max_error_lines) return;
    for (const std::string& line : link_->take_error_lines()) {
        if (++error_lines_shown_ > max_error_lines) {
            return accept(Remark{"the child's further output is not shown"});
        }
        accept(Remark{"child: " + line});
    }
}

void Conversation::child_died() {
    const std::string death = link_->close(exit_grace);
    link_.reset();
    if (!chip_) return fail(death + " before its greeting.");
    if (usage_.remote || settings_.child_fds) {
        if (phase_ == Phase::sampling && usage_.remote && !child_counts_jobs_) ++usage_.calls;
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

void Conversation::cancel_job() {
    // A request that is only partly written has reached no solver.
    if (link_->sending()) return;
    if (!child_counts_jobs_) ++usage_.calls;
    usage_.seconds += seconds_in_phase();
    encode_cancel(control_frame_);
    link_->send(control_frame_);
    link_->close_input();
    try {
        for (const auto deadline = Clock::now() + cancel_grace; Clock::now() < deadline;) {
            if (const std::optional<ChildMessage> message = link_->advance()) {
                record(message->totals);
                if (!std::holds_alternative<Remark>(message->content)) return;
                continue;
            }
            if (link_->broken()) return;
            std::array watched = link_->awaited();
            ::poll(watched.data(), watched.size(), 10);
        }
    } catch (const ProtocolError&) {
        return;  // The child is about to be killed, and its last totals stand.
    }
}

void Conversation::fail(std::exception_ptr failure) {
    if (!failure_) failure_ = std::move(failure);
    if (link_ && phase_ == Phase::sampling && usage_.remote) cancel_job();
    link_.reset();
}

void Conversation::fail(const std::string& what_the_child_did) {
    fail(std::make_exception_ptr(SamplerError("the sampler's child " + what_the_child_did)));
}

double Conversation::seconds_allowed() const {
    // Ocean's cloud client takes seconds to load, and times its own jobs with a better message.
    const double asked = settings_.timeout_seconds;
    if (settings_.name != "qpu") return asked;
    return phase_ == Phase::greeting ? std::max(asked, 30.0) : asked + 2;
}

double Conversation::seconds_in_phase() const {
    return std::chrono::duration<double>(Clock::now() - phase_start_).count();
}

}  // namespace qals
