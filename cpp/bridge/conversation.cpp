#include "bridge/conversation.hpp"

#include <algorithm>
#include <sstream>
#include <system_error>

#include "base/error.hpp"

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
// A child that is still learning a job's fate says so with notes, and each renews the grace.
constexpr std::chrono::milliseconds longest_cancel{9500};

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

double seconds_since(std::chrono::steady_clock::time_point start) {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// The first flag that was given and that the child would ignore, or null.
const char* flag_not_honoured(const SamplerSettings& settings, const Greeting& greeting) {
    if (settings.noise > 0 && !greeting.noise) return "--noise";
    return settings.reverse && !greeting.reverse ? "--reverse" : nullptr;
}

/// Tilings beyond the first that reaches the cap would only have longer chains.
void cap_cliques(Chip& chip, std::uint32_t most) {
    chip.clique_size = std::min<std::size_t>(chip.clique_size, most);
    const auto enough = std::ranges::find_if(
        chip.tilings, [most](const Tiling& tiling) { return tiling.front().size >= most; });
    if (enough != chip.tilings.end()) chip.tilings.erase(enough + 1, chip.tilings.end());
    for (Tiling& tiling : chip.tilings) {
        for (Tile& tile : tiling) tile.size = std::min(tile.size, most);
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
            send_calls();
            if (!calls_.empty() && !hello_sent_ && in_flight() == 0) return;
            if (k == max_messages_at_once) break;
        }
    } catch (const ProtocolError& error) {
        return fail(std::string(error.what()) + ". See docs/protocol.md.");
    }
    if (link_->broken()) return child_died();
    send_calls();
    check_patience();
}

void Conversation::check_patience() {
    const auto overdue = [this](const std::optional<Clock::time_point>& sent) {
        return sent && seconds_since(*sent) > seconds_allowed();
    };
    if (!overdue(hello_sent_) && std::ranges::none_of(calls_, overdue, &Call::sent)) return;
    std::ostringstream what;
    what << (hello_sent_ ? "sent no greeting" : "gave no answer") << " within " << seconds_allowed()
         << " s. Raise --sampler-timeout if it needs longer.";
    fail(what.str());
}

std::array<pollfd, 3> Conversation::awaited() const {
    constexpr pollfd nothing{.fd = -1, .events = 0, .revents = 0};
    return link_ ? link_->awaited() : std::array{nothing, nothing, nothing};
}

const Chip& Conversation::chip() const {
    if (!chip_) std::rethrow_exception(failure_);
    return *chip_;
}

std::uint64_t Conversation::submit(const Request& request, bool lasting) {
    if (lasting && !failure_ && !calls_.empty()) {
        throw std::logic_error("a request was sampled while others were pending");
    }
    require_frame_room(request);
    Call& call = calls_.emplace_back();
    call.id = ++last_id_;
    call.reads = reads_expected(request);
    call.slots = request.linear.size();
    call.has_clique = request.layout == Layout::clique ||
                      std::ranges::any_of(request.parts, [](Part p) { return p.tile.has_value(); });
    // A child that is not ours to kill might still be reading after `finish`.
    const bool borrow = lasting && !settings_.child_fds;
    if (!borrow) call.copy = request;
    call.request = borrow ? &request : &call.copy;
    send_calls();
    return call.id;
}

std::size_t Conversation::in_flight() const {
    const auto owed = [](const Call& call) { return call.sent.has_value(); };
    return static_cast<std::size_t>(std::ranges::count_if(calls_, owed));
}

std::list<Conversation::Call>::const_iterator Conversation::next_to_collect() const {
    if (calls_.empty()) return calls_.end();
    if (!usage_.remote) return calls_.front().reply ? calls_.begin() : calls_.end();
    auto refused = calls_.end();
    for (auto call = calls_.begin(); call != calls_.end(); ++call) {
        if (!call->reply) continue;
        const auto* refusal = std::get_if<Refusal>(&*call->reply);
        if (refusal == nullptr) return call;
        if (refused == calls_.end() && refusal->kind != Refusal::Kind::budget) refused = call;
    }
    const auto replied = [](const Call& call) { return call.reply.has_value(); };
    return refused == calls_.end() && std::ranges::all_of(calls_, replied) ? calls_.begin()
                                                                           : refused;
}

bool Conversation::answered() const {
    return calls_.empty() || failure_ || next_to_collect() != calls_.end();
}

Samples Conversation::take_samples() {
    const auto next = next_to_collect();
    std::list<Call> taken;
    if (next != calls_.end()) taken.splice(taken.end(), calls_, next);
    if (taken.empty() || !taken.front().reply) {
        if (failure_) std::rethrow_exception(failure_);
        throw std::logic_error("samples were collected with no request submitted");
    }
    Call& call = taken.front();
    if (const auto* refusal = std::get_if<Refusal>(&*call.reply)) {
        std::rethrow_exception(exception_for(*refusal));
    }
    // A local answer counts once it is used, so that the count does not depend on timing.
    if (!call.counted) count_call(call);
    return {.reads = call.reads,
            .slots = call.slots,
            .bits = std::move(std::get<Answer>(*call.reply).bits),
            .id = call.id};
}

void Conversation::finish() {
    if (link_ && !hello_sent_ && in_flight() == 0) link_->close(exit_grace);
    fail(std::make_exception_ptr(WaitStopped()));
}

void Conversation::start_child() {
    usage_before_child_ = usage_;
    for (Call& call : calls_) call.sent.reset();
    try {
        link_.emplace(settings_);
    } catch (const std::system_error& error) {
        return fail("could not be started: " + error.code().message() + ".");
    }
    hello_sent_ = Clock::now();
    encode_hello(settings_, usage_.qpu_access_us, control_frame_);
    link_->send(control_frame_);
}

void Conversation::send_calls() {
    if (!link_ || hello_sent_ || !chip_) return;
    for (Call& call : calls_) {
        if (call.sent || call.reply) continue;
        if (link_->sending() || in_flight() >= (takes_ids_ ? chip_->in_flight : 1)) return;
        encode_request(*call.request, call.frame,
                       takes_ids_ ? std::optional(call.id) : std::nullopt);
        call.sent = Clock::now();
        last_sent_id_ = call.id;
        link_->send(call.frame);
    }
}

/// The call that a reply belongs to, if the child can have read the whole of it.
Conversation::Call* Conversation::answered_call(std::optional<std::uint64_t> id) {
    for (Call& call : calls_) {
        if (!call.sent || (takes_ids_ && id != call.id)) continue;
        return link_->sending() && call.id == last_sent_id_ ? nullptr : &call;
    }
    return nullptr;
}

bool Conversation::receive() {
    std::optional<ChildMessage> message = link_->advance();
    if (!message) return false;
    record(message->totals);
    if (auto* answer = std::get_if<Answer>(&message->content)) {
        accept(std::move(*answer), answered_call(message->id));
    } else if (auto* refusal = std::get_if<Refusal>(&message->content)) {
        accept(std::move(*refusal), answered_call(message->id));
    } else if (auto* greeting = std::get_if<Greeting>(&message->content)) {
        accept(std::move(*greeting));
    } else {
        accept(std::get<Remark>(message->content));
    }
    return true;
}

void Conversation::accept(Greeting greeting) {
    if (!hello_sent_) throw ProtocolError("sent a second greeting");
    if (greeting.chip.qubits.empty() && !settings_.hybrid)
        throw ProtocolError("reported no qubits");
    if (const char* flag = flag_not_honoured(settings_, greeting)) {
        return fail(std::make_exception_ptr(InputError(
            std::string("the sampler's child does not offer ") + flag + ". Leave that flag out.")));
    }
    if (!chip_) {
        chip_ = std::move(greeting.chip);
        if (settings_.max_clique) cap_cliques(*chip_, *settings_.max_clique);
        const std::uint32_t asked = settings_.in_flight.value_or(chip_->in_flight);
        if (asked > chip_->in_flight) {
            accept(Remark{"--in-flight is lowered to " + std::to_string(chip_->in_flight) +
                          ", the most that this sampler takes at once"});
        }
        chip_->in_flight = std::min(asked, chip_->in_flight);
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
    usage_.noise = settings_.noise;
    usage_.reverse = settings_.reverse;
    takes_ids_ = greeting.takes_ids;
    hello_sent_.reset();
}

void Conversation::accept(Answer answer, Call* call) {
    if (call == nullptr || !call->sent) throw ProtocolError("sent samples that were not asked for");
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
        accept(Remark{"the sampler's child " + std::exchange(last_death_, {}) +
                      ", and was restarted"});
    }
    if (recent_restarts_ > 0 && ++answers_since_restart_ % answers_that_forgive_a_restart == 0) {
        --recent_restarts_;
    }
    pass_on_error_lines();
}

void Conversation::accept(Refusal refusal, Call* call) {
    if (call == nullptr || !call->sent) return fail(exception_for(refusal));
    usage_.seconds += seconds_since(*call->sent);
    call->reply = std::move(refusal);
    call->sent.reset();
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
    if (totals.remote && !std::exchange(usage_.remote, true)) link_->allow_time_to_cancel();
}

void Conversation::count_call(Call& call) {
    call.counted = true;
    if (!child_counts_jobs_) ++usage_.calls;
    if (call.has_clique) ++usage_.clique_calls;
    if (!child_counts_reads_) usage_.reads += call.reads;
    if (chip_ && chip_->timing && !usage_.remote) {
        usage_.modelled_qpu_us = (chip_->timing->job_us * static_cast<double>(usage_.calls)) +
                                 (chip_->timing->read_us * static_cast<double>(usage_.reads));
    }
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

void Conversation::cancel_jobs() {
    std::size_t owed = 0;
    for (const Call& call : calls_) {
        // A request that is only partly written has reached no solver.
        if (!call.sent || (link_->sending() && call.id == last_sent_id_)) continue;
        usage_.seconds += seconds_since(*call.sent);
        ++owed;
    }
    if (owed == 0) return;
    if (!child_counts_jobs_) usage_.calls += owed;
    // Behind half a frame, the end of the pipe must say it.
    if (!link_->sending()) {
        encode_cancel(control_frame_);
        link_->send(control_frame_);
    }
    link_->close_input();
    try {
        const auto last_moment = Clock::now() + (takes_ids_ ? longest_cancel : cancel_grace);
        for (auto deadline = Clock::now() + cancel_grace; Clock::now() < deadline;) {
            if (const std::optional<ChildMessage> message = link_->advance()) {
                record(message->totals);
                if (!std::holds_alternative<Remark>(message->content) && --owed == 0) return;
                deadline = std::min(Clock::now() + cancel_grace, last_moment);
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
    if (link_ && usage_.remote) cancel_jobs();
    link_.reset();
}

void Conversation::fail(const std::string& what_the_child_did) {
    fail(std::make_exception_ptr(SamplerError("the sampler's child " + what_the_child_did)));
}

double Conversation::seconds_allowed() const {
    // Ocean's cloud client takes seconds to load, and times its own jobs with a better message.
    const double asked = settings_.timeout_seconds;
    if (settings_.name != "qpu") return asked;
    return hello_sent_ ? std::max(asked, 30.0) : asked + 2;
}

}  // namespace qals
