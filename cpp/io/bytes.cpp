#include "io/bytes.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <new>
#include <system_error>

#include "io/limits.hpp"
#include "model/error.hpp"

namespace qals::io {
namespace {

class InputDescriptor {
public:
    explicit InputDescriptor(const std::string& path)
        : number_(path == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                              : ::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {}
    ~InputDescriptor() {
        if (number_ >= 0) ::close(number_);
    }
    InputDescriptor(const InputDescriptor&) = delete;
    InputDescriptor& operator=(const InputDescriptor&) = delete;

    [[nodiscard]] int number() const { return number_; }

private:
    int number_;
};

[[noreturn]] void fail_to_load(const std::string& path) {
    const std::string cause = std::generic_category().message(errno);
    throw InputError(display_name(path) + ": cannot read it: " + cause + ". Check the path.");
}

void check_file_size(const std::string& path, std::size_t size) {
    if (size <= max_file_bytes) return;
    throw InputError(display_name(path) + ": the file is over the limit of " +
                     std::to_string(max_file_bytes >> 30) + " GiB.");
}

}  // namespace

std::span<char> Bytes::room(std::size_t wanted) {
    if (capacity_ - size_ < wanted) {
        const std::size_t capacity = std::max(size_ + wanted, capacity_ + capacity_ / 2);
        char* const old = data_.release();
        void* const grown = std::realloc(old, capacity);  // NOLINT(*-no-malloc)
        data_.reset(grown != nullptr ? static_cast<char*>(grown) : old);
        if (grown == nullptr) throw std::bad_alloc();
        capacity_ = capacity;
    }
    return {data_.get() + size_, capacity_ - size_};
}

Bytes load_bytes(const std::string& path) {
    const InputDescriptor file(path);
    struct stat status{};
    if (file.number() < 0 || ::fstat(file.number(), &status) != 0) fail_to_load(path);
    const auto size = static_cast<std::size_t>(status.st_size);
    check_file_size(path, size);
#ifdef F_SETPIPE_SZ
    // Fewer switches between the writer and us. A refusal does no harm.
    if (S_ISFIFO(status.st_mode)) ::fcntl(file.number(), F_SETPIPE_SZ, 1 << 20);
#endif

    constexpr std::size_t block = 1 << 16;
    Bytes bytes;
    bytes.room(size + block);
    while (true) {
        const std::span<char> room = bytes.room(block);
        const ssize_t count =
            ::read(file.number(), room.data(), std::min(room.size(), block << 14));
        if (count == 0) return bytes;
        if (count < 0 && errno != EINTR) fail_to_load(path);
        if (count > 0) bytes.commit(static_cast<std::size_t>(count));
        check_file_size(path, bytes.size());
        // No format starts like this, and a device that does may never end.
        if (bytes.view().starts_with(std::string(8, '\0'))) return bytes;
    }
}

std::string display_name(const std::string& path) { return path == "-" ? "standard input" : path; }

std::string_view ByteReader::take(std::size_t count, std::size_t width) {
    if (width != 0 && count > rest_.size() / width) {
        fail("the file ends before its data does. Save or download it again.");
    }
    const std::string_view taken = rest_.substr(0, count * width);
    rest_.remove_prefix(taken.size());
    return taken;
}

void ByteReader::fail(const std::string& cause) const { throw InputError(name_ + ": " + cause); }

}  // namespace qals::io
