#include "bridge/sampler.hpp"

#include <atomic>
#include <mutex>
#include <thread>

#include "bridge/conversation.hpp"

namespace qals {

/// Shares one conversation between the search and a background thread. Whoever holds the lock
/// moves the bytes: a waiting search does so itself, which spares each call two thread switches,
/// and the background thread stands in while the search is busy.
struct SharedConversation {
    static constexpr int tick_ms = 10;  // how soon a stop or a timeout is noticed

    /// Holds the conversation, and publishes its usage on leaving, even by an exception.
    struct Turn {
        SharedConversation& shared;
        std::scoped_lock<std::mutex> lock{shared.mutex};

        ~Turn() { shared.publish_usage(); }
        Conversation* operator->() const { return &shared.conversation; }
    };

    Turn take_turn() { return {*this}; }

    static Pipe make_alarm() {
        try {
            Pipe pipe = make_pipe();
            make_nonblocking(pipe.read_end);
            make_nonblocking(pipe.write_end);
            return pipe;
        } catch (const std::system_error& error) {
            throw SamplerError("no pipe could be opened to the sampler: " + error.code().message());
        }
    }

    /// Wakes the background thread.
    void ring() const { std::ignore = ::write(alarm.write_end.get(), "!", 1); }

    void publish_usage() {
        const std::scoped_lock lock(usage_mutex);
        usage = conversation.usage();
    }

    bool holds_now(bool (Conversation::*condition)() const) {
        const Turn turn = take_turn();
        turn->advance();
        return (conversation.*condition)();
    }

    /// For whoever holds the turn.
    void wait_until(bool (Conversation::*condition)() const) {
        for (;;) {
            for (const std::string& line : conversation.take_notes()) {
                if (conversation.settings().note) conversation.settings().note(line);
            }
            if ((conversation.*condition)()) return;
            if (closing || stop.raised()) throw WaitStopped();
            std::array watched = conversation.awaited();
            ::poll(watched.data(), watched.size(), tick_ms);
            conversation.advance();
            publish_usage();
        }
    }

    void stand_in() {
        while (!closing) {
            std::array<pollfd, 2> watched{{{alarm.read_end.get(), POLLIN, 0}}};
            {
                const Turn turn = take_turn();
                turn->advance();
                // An answer can wait for the next tick, and so must standard error, or a flood of
                // it would keep the lock from the search.
                const auto [input, errors, output] = turn->awaited();
                watched[1] = turn->greeted() ? input : output;
            }
            ::poll(watched.data(), watched.size(), tick_ms);
            std::array<char, 64> rings{};
            std::ignore = ::read(alarm.read_end.get(), rings.data(), rings.size());
        }
    }

    const StopFlag& stop;
    Pipe alarm;
    Conversation conversation;
    std::mutex mutex = {};
    std::atomic<bool> closing = false;
    std::mutex usage_mutex = {};
    SamplerUsage usage = conversation.usage();
    std::thread background{[this] { stand_in(); }};
};

Sampler::Sampler(SamplerSettings settings, const StopFlag& stop, SamplerUsage earlier)
    : shared_(new SharedConversation{
          stop, SharedConversation::make_alarm(), {std::move(settings), std::move(earlier)}}) {}

Sampler::~Sampler() {
    shut_down();
    shared_->background.join();
}

bool Sampler::greeted() { return shared_->holds_now(&Conversation::greeted); }
bool Sampler::answered() { return shared_->holds_now(&Conversation::answered); }
std::size_t Sampler::pending() { return shared_->take_turn()->pending(); }

const Chip& Sampler::chip() {
    const auto turn = shared_->take_turn();
    shared_->wait_until(&Conversation::greeted);
    return turn->chip();
}

std::uint64_t Sampler::submit(const Request& request) {
    const auto turn = shared_->take_turn();
    const std::uint64_t id = turn->submit(request, false);
    if (turn->sending() || !turn->greeted()) shared_->ring();
    return id;
}

Samples Sampler::collect() {
    const auto turn = shared_->take_turn();
    shared_->wait_until(&Conversation::answered);
    return turn->take_samples();
}

Samples Sampler::sample(const Request& request) {
    const auto turn = shared_->take_turn();
    turn->submit(request, true);
    try {
        shared_->wait_until(&Conversation::answered);
    } catch (...) {
        turn->finish();
        throw;
    }
    return turn->take_samples();
}

void Sampler::shut_down() {
    shared_->closing = true;
    shared_->ring();
    shared_->take_turn()->finish();
}

SamplerUsage Sampler::usage() const {
    const std::scoped_lock lock(shared_->usage_mutex);
    return shared_->usage;
}

const SamplerSettings& Sampler::settings() const { return shared_->conversation.settings(); }

}  // namespace qals
