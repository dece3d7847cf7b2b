#include "bridge/descriptor.hpp"

#include <fcntl.h>
#include <sys/uio.h>

#include <array>
#include <cerrno>
#include <system_error>
#include <vector>

namespace qals {
namespace {

Descriptor above_standard_streams(const Descriptor& original) {
    Descriptor moved(::fcntl(original.get(), F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
    if (!moved.is_open()) throw std::system_error(errno, std::generic_category());
    return moved;
}

}  // namespace

Pipe make_pipe() {
    std::array<int, 2> ends{};
    if (::pipe(ends.data()) != 0) throw std::system_error(errno, std::generic_category());
    const Pipe first{.read_end = Descriptor(ends[0]), .write_end = Descriptor(ends[1])};
    return {.read_end = above_standard_streams(first.read_end),
            .write_end = above_standard_streams(first.write_end)};
}

void make_nonblocking(const Descriptor& descriptor) {
    const int flags = ::fcntl(descriptor.get(), F_GETFL);
    if (flags < 0 || ::fcntl(descriptor.get(), F_SETFL, flags | O_NONBLOCK) != 0) {
        throw std::system_error(errno, std::generic_category());
    }
}

void widen_pipe([[maybe_unused]] const Descriptor& end) {
#ifdef F_SETPIPE_SZ
    // The most that Linux grants by default. A refusal only costs speed.
    ::fcntl(end.get(), F_SETPIPE_SZ, 1 << 20);
#endif
}

ssize_t lend_to_pipe(const Descriptor& end, std::span<const std::span<const std::uint8_t>> pieces) {
    std::vector<iovec> parts;
    parts.reserve(pieces.size());
    [[maybe_unused]] std::size_t size = 0;
    for (const auto& piece : pieces) {
        parts.push_back(
            {.iov_base = const_cast<std::uint8_t*>(piece.data()), .iov_len = piece.size()});
        size += piece.size();
    }
#ifdef __linux__
    constexpr std::size_t worth_lending = 1U << 14U;
    if (size >= worth_lending) {
        const ssize_t count = ::vmsplice(end.get(), parts.data(), parts.size(), SPLICE_F_NONBLOCK);
        // A socket, or a sandbox, refuses this call but takes a write.
        if (count >= 0 || errno == EAGAIN) return count;
    }
#endif
    return ::writev(end.get(), parts.data(), static_cast<int>(parts.size()));
}

}  // namespace qals
