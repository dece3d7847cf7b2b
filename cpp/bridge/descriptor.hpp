#pragma once

#include <unistd.h>

#include <cstdint>
#include <span>
#include <utility>

namespace qals {

/// Owns a file descriptor. An empty one is -1, which poll() ignores.
class Descriptor {
public:
    Descriptor() = default;
    explicit Descriptor(int fd) : fd_(fd) {}
    Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
    Descriptor& operator=(Descriptor&& other) noexcept {
        std::swap(fd_, other.fd_);
        return *this;
    }
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor() { close(); }

    [[nodiscard]] int get() const { return fd_; }
    [[nodiscard]] bool is_open() const { return fd_ >= 0; }
    void close() {
        if (is_open()) ::close(std::exchange(fd_, -1));
    }

private:
    int fd_ = -1;
};

struct Pipe {
    Descriptor read_end;
    Descriptor write_end;
};

/// Both ends close on exec, and lie above the standard streams. Throws std::system_error.
Pipe make_pipe();
void make_nonblocking(const Descriptor& descriptor);
/// Asks for a buffer that holds a request for a whole chip, so that one write hands it over.
void widen_pipe(const Descriptor& end);
/// Like writev(2) on a non-blocking pipe, but may lend it the memory instead of copying.
/// So the bytes must stay as they are until the other side has read them.
ssize_t lend_to_pipe(const Descriptor& end, std::span<const std::span<const std::uint8_t>> pieces);

}  // namespace qals
