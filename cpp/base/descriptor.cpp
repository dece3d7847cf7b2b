#include "base/descriptor.hpp"

#include <fcntl.h>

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

}  // namespace qals
