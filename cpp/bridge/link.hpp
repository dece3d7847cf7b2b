#pragma once

#include <poll.h>

#include <array>
#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "base/child_process.hpp"
#include "bridge/messages.hpp"

namespace qals {

/// The pipes to one child. Only `close` ever waits.
class Link {
public:
    /// Starts the child that the settings name, or adopts their pipes. Throws std::system_error.
    explicit Link(const SamplerSettings& settings);

    void allow_time_to_cancel() const {
        if (process_) process_->allow_time_to_cancel();
    }

    /// Begins to send a frame, which must stay as it is until the child has answered it.
    void send(const Frame& frame);
    [[nodiscard]] bool sending() const { return !unsent_.empty(); }
    /// Tells the child that nothing more will come.
    void close_input();

    /// Moves what bytes it can, and returns the next message if one is whole.
    /// Throws ProtocolError.
    std::optional<ChildMessage> advance();
    /// Whether the child's output has ended, or it has closed its input on a frame.
    [[nodiscard]] bool broken() const { return broken_; }

    /// What to poll for before the next `advance`. The child's output comes last.
    [[nodiscard]] std::array<pollfd, 3> awaited() const;

    /// The whole lines of standard error that have not been taken yet. Of a flood, the last few.
    std::vector<std::string> take_error_lines();

    /// Ends the child, after `grace` at most. Says how it went, as in "exited with status 1".
    std::string close(std::chrono::milliseconds grace);

private:
    void write_some();
    bool read_some(std::size_t wanted);
    void read_errors();

    ChildStreams streams_;
    std::optional<ChildProcess> process_;
    std::vector<ByteView> unsent_;
    std::vector<std::uint8_t> inbox_;
    std::size_t received_ = 0;
    std::string error_tail_;
    bool broken_ = false;
};

}  // namespace qals
