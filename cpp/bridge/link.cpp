#include "bridge/link.hpp"

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <tuple>

#include "base/platform.hpp"
#include "bridge/printable_line.hpp"

namespace qals {
namespace {

constexpr std::size_t read_chunk_bytes = 1U << 16U;
constexpr std::size_t error_tail_bytes = 4096;

bool worth_retrying() { return errno == EAGAIN || errno == EINTR; }

void drop_front(std::vector<ByteView>& pieces, std::size_t count) {
    auto piece = pieces.begin();
    for (; piece != pieces.end() && piece->size() <= count; ++piece) count -= piece->size();
    if (piece != pieces.end()) *piece = piece->subspan(count);
    pieces.erase(pieces.begin(), piece);
}

std::vector<std::string> child_command_of(const SamplerSettings& settings) {
    if (!settings.child_command.empty()) return shell_command(settings.child_command);
    return {settings.python, settings.solver_path};
}

}  // namespace

Link::Link(const SamplerSettings& settings) {
    if (settings.child_fds) {
        std::ignore = std::signal(SIGPIPE, SIG_IGN);
        const auto [from_child, to_child] = *settings.child_fds;
        streams_.output = Descriptor(from_child);
        streams_.input = Descriptor(to_child == from_child ? ::dup(to_child) : to_child);
        widen_pipe(streams_.input);
        widen_pipe(streams_.output);
    } else {
        process_.emplace(child_command_of(settings), streams_);
        make_nonblocking(streams_.errors);
    }
    make_nonblocking(streams_.input);
    make_nonblocking(streams_.output);
}

void Link::send(const Frame& frame) {
    unsent_ = frame.pieces();
    write_some();
}

void Link::close_input() {
    unsent_.clear();
    streams_.input.close();
}

std::optional<ChildMessage> Link::advance() {
    write_some();
    read_errors();
    for (;;) {
        const std::optional<std::size_t> size = frame_size({inbox_.data(), received_});
        if (size && *size <= received_) {
            ChildMessage message = decode_frame({inbox_.data(), *size});
            received_ -= *size;
            std::copy_n(inbox_.data() + *size, received_, inbox_.data());
            return message;
        }
        if (!read_some(size.value_or(0))) return std::nullopt;
    }
}

std::array<pollfd, 3> Link::awaited() const {
    return {{{.fd = sending() ? streams_.input.get() : -1, .events = POLLOUT, .revents = 0},
             {.fd = streams_.errors.get(), .events = POLLIN, .revents = 0},
             {.fd = streams_.output.get(), .events = POLLIN, .revents = 0}}};
}

std::vector<std::string> Link::take_error_lines() {
    std::vector<std::string> lines;
    std::size_t start = 0;
    for (std::size_t end = 0; (end = error_tail_.find('\n', start)) != std::string::npos;) {
        std::string line = printable_line(std::string_view(error_tail_).substr(start, end - start));
        if (!line.empty()) lines.push_back(std::move(line));
        start = end + 1;
    }
    error_tail_.erase(0, start);
    return lines;
}

std::string Link::close(std::chrono::milliseconds grace) {
    close_input();
    std::string ending = process_ ? process_->end(grace) : "";
    if (ending.empty()) ending = "closed its pipe";
    read_errors();
    error_tail_ += '\n';
    const std::vector<std::string> lines = take_error_lines();
    return lines.empty() ? ending : ending + " (" + lines.back() + ")";
}

void Link::write_some() {
    while (sending()) {
        const ssize_t count = lend_to_pipe(streams_.input, unsent_);
        if (count < 0) {
            if (worth_retrying()) return;
            broken_ = true;
            close_input();
            return;
        }
        drop_front(unsent_, static_cast<std::size_t>(count));
    }
}

bool Link::read_some(std::size_t wanted) {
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

void Link::read_errors() {
    std::array<char, error_tail_bytes> text;  // NOLINT(*-member-init): read() fills it
    // One pipeful at most, so that a flood cannot hold us here.
    for (std::size_t k = 0; k < read_chunk_bytes / text.size() && streams_.errors.is_open(); ++k) {
        const ssize_t count = ::read(streams_.errors.get(), text.data(), text.size());
        if (count < 0 && worth_retrying()) return;
        if (count <= 0) return streams_.errors.close();
        error_tail_.append(text.data(), static_cast<std::size_t>(count));
        error_tail_.erase(0, error_tail_.size() - std::min(error_tail_.size(), error_tail_bytes));
    }
}

}  // namespace qals
