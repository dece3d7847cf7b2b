#pragma once

#include <poll.h>

#include <algorithm>
#include <csignal>
#include <tuple>

#include "base/child_process.hpp"
#include "base/platform.hpp"
#include "bridge/messages.hpp"

namespace qals {

/// The pipes to one child. Only `close` ever waits.
class ChildPipes {
public:
    /// Starts the child that the settings name, or adopts their pipes. Throws std::system_error.
    explicit ChildPipes(const SamplerSettings& settings) {
        if (settings.child_fds) {
            std::ignore = std::signal(SIGPIPE, SIG_IGN);
            const auto [from_child, to_child] = *settings.child_fds;
            streams_.output = Descriptor(from_child);
            streams_.input = Descriptor(to_child == from_child ? ::dup(to_child) : to_child);
            widen_pipe(streams_.input);
            widen_pipe(streams_.output);
        } else {
            std::vector<std::string> command{settings.python, settings.solver_path};
            if (!settings.child_command.empty())
                command = {"/bin/sh", "-c", settings.child_command};
            process_.emplace(command, streams_);
        }
        never_block();
    }

    explicit ChildPipes(const std::vector<std::string>& command) {
        process_.emplace(command, streams_);
        never_block();
    }

    void set_paused(bool is_paused) const {
        if (process_) process_->set_paused(is_paused);
    }

    void allow_time_to_cancel() const {
        if (process_) process_->allow_time_to_cancel();
    }

    /// Begins to send a frame, which must stay as it is until the child has answered it.
    void send(const Frame& frame) {
        unsent_ = frame.pieces();
        write_some();
    }

    [[nodiscard]] bool sending() const { return !unsent_.empty(); }

    /// Tells the child that nothing more will come.
    void close_input() {
        unsent_.clear();
        streams_.input.close();
    }

    /// Moves what bytes it can, and returns the next message if one is whole.
    /// Throws ProtocolError.
    template <class Message>
    std::optional<Message> advance(Message (*decode)(ByteView)) {
        write_some();
        read_errors();
        for (;;) {
            const std::optional<std::size_t> size = frame_size({inbox_.data(), received_});
            if (size && *size <= received_) {
                Message message = decode({inbox_.data(), *size});
                received_ -= *size;
                std::copy_n(inbox_.data() + *size, received_, inbox_.data());
                return message;
            }
            if (!read_some(size.value_or(0))) return std::nullopt;
        }
    }

    /// Whether the child's output has ended, or it has closed its input on a frame.
    [[nodiscard]] bool broken() const { return broken_; }

    /// What to poll for before the next `advance`. The child's output comes last.
    [[nodiscard]] std::array<pollfd, 3> awaited() const {
        return {{{.fd = sending() ? streams_.input.get() : -1, .events = POLLOUT, .revents = 0},
                 {.fd = streams_.errors.get(), .events = POLLIN, .revents = 0},
                 {.fd = streams_.output.get(), .events = POLLIN, .revents = 0}}};
    }

    /// The whole lines of standard error that have not been taken yet. Of a flood, the last few.
    std::vector<std::string> take_error_lines() {
        std::vector<std::string> lines;
        std::size_t start = 0;
        for (std::size_t end = 0; (end = error_tail_.find('\n', start)) != std::string::npos;) {
            std::string line =
                printable_line(std::string_view(error_tail_).substr(start, end - start));
            if (!line.empty()) lines.push_back(std::move(line));
            start = end + 1;
        }
        error_tail_.erase(0, start);
        return lines;
    }

    /// Ends the child, after `grace` at most. Says how it went, as in "exited with status 1".
    std::string close(std::chrono::milliseconds grace) {
        close_input();
        std::string ending = process_ ? process_->end(grace) : "";
        if (ending.empty()) ending = "closed its pipe";
        read_errors();
        error_tail_ += '\n';
        const std::vector<std::string> lines = take_error_lines();
        return lines.empty() ? ending : ending + " (" + lines.back() + ")";
    }

private:
    static constexpr std::size_t read_chunk_bytes = 1U << 16U;
    static constexpr std::size_t error_tail_bytes = 4096;

    static bool worth_retrying() { return errno == EAGAIN || errno == EINTR; }

    void never_block() const {
        for (const Descriptor* end : {&streams_.input, &streams_.output, &streams_.errors}) {
            if (end->is_open()) make_nonblocking(*end);
        }
    }

    void write_some() {
        while (sending()) {
            const ssize_t count = lend_to_pipe(streams_.input, unsent_);
            if (count < 0) {
                if (worth_retrying()) return;
                broken_ = true;
                return close_input();
            }
            auto sent = static_cast<std::size_t>(count);
            auto piece = unsent_.begin();
            for (; piece != unsent_.end() && piece->size() <= sent; ++piece) sent -= piece->size();
            if (piece != unsent_.end()) *piece = piece->subspan(sent);
            unsent_.erase(unsent_.begin(), piece);
        }
    }

    bool read_some(std::size_t wanted) {
        // Memory follows the bytes that came, not the size that was announced.
        const std::size_t room =
            std::max(std::min(wanted, 2 * received_), received_ + read_chunk_bytes);
        if (inbox_.size() < received_ + read_chunk_bytes) inbox_.resize(room);
        const ssize_t count =
            ::read(streams_.output.get(), inbox_.data() + received_, inbox_.size() - received_);
        if (count > 0) {
            received_ += static_cast<std::size_t>(count);
        } else if (count == 0 || !worth_retrying()) {
            broken_ = true;
        }
        return count > 0;
    }

    void read_errors() {
        std::array<char, error_tail_bytes> text;  // NOLINT(*-member-init): read() fills it
        // One pipeful at most, so that a flood cannot hold us here.
        for (std::size_t k = 0; k < read_chunk_bytes / text.size() && streams_.errors.is_open();
             ++k) {
            const ssize_t count = ::read(streams_.errors.get(), text.data(), text.size());
            if (count < 0 && worth_retrying()) return;
            if (count <= 0) return streams_.errors.close();
            error_tail_.append(text.data(), static_cast<std::size_t>(count));
            error_tail_.erase(0,
                              error_tail_.size() - std::min(error_tail_.size(), error_tail_bytes));
        }
    }

    ChildStreams streams_;
    std::optional<ChildProcess> process_;
    std::vector<ByteView> unsent_;
    std::vector<std::uint8_t> inbox_;
    std::size_t received_ = 0;
    std::string error_tail_;
    bool broken_ = false;
};

}  // namespace qals
