#include "bridge/descriptor.hpp"

#include <fcntl.h>
#include <sys/uio.h>

#include <array>
#include <cerrno>
#include <system_error>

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

ssize_t lend_to_pipe(const Descriptor& end, std::span<const std::uint8_t> bytes) {
#ifdef __linux__
    constexpr std::size_t worth_lending = 1U << 14U;
    if (bytes.size() >= worth_lending) {
        const iovec pages{.iov_base = const_cast<std::uint8_t*>(bytes.data()), .iov_len = bytes.size()};
        const ssize_t count = ::vmsplice(end.get(), &pages, 1, SPLICE_F_NONBLOCK);
        // A socket, or a sandbox, refuses this call but takes a write.
        if (count >= 0 || errno == EAGAIN) return count;
    }
#endif
    return ::write(end.get(), bytes.data(), bytes.size());
}

}  // namespace qals
