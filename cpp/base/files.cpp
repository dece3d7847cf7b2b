#include "base/files.hpp"

#include <poll.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>

#include "base/error.hpp"

namespace qals {
namespace {

[[noreturn]] void fail_to(std::string_view verb, const std::string& name, int error = errno) {
    throw InputError("cannot " + std::string(verb) + " " + name + ": " +
                     std::generic_category().message(error));
}

/// The file that `path` leads to, whether or not it exists yet.
std::filesystem::path resolved_path(const std::string& path) {
    std::error_code error;
    auto target = std::filesystem::absolute(path);
    // weakly_canonical stops at a link to a file that is yet to be written. A loop of links is an
    // error other than not_found, and so ends this one.
    while (std::filesystem::is_symlink(target, error) &&
           std::filesystem::status(target, error).type() == std::filesystem::file_type::not_found)
        target = target.parent_path() / std::filesystem::read_symlink(target, error);
    const auto resolved = std::filesystem::weakly_canonical(target, error);
    return error ? std::filesystem::path(path) : resolved;
}

/// Devices, pipes, and files in a closed directory cannot be replaced by renaming.
bool is_written_in_place(const std::string& path) {
    std::error_code ignored;
    const auto status = std::filesystem::status(path, ignored);
    if (!std::filesystem::exists(status)) return false;
    return !std::filesystem::is_regular_file(status) || path.starts_with("/dev/std") ||
           path.starts_with("/dev/fd/") || path.starts_with("/proc/") ||
           ::access(resolved_path(path).parent_path().c_str(), W_OK) != 0;
}

std::string draft_path(const std::string& path) {
    return resolved_path(path).replace_filename(".qals-" + std::to_string(::getpid()) + ".part");
}

}  // namespace

OutputFile::OutputFile(const std::string& path, int flags, std::string name)
    : name_(std::move(name)),
      descriptor_(::open(path.c_str(), flags | O_WRONLY | O_CLOEXEC, 0666)) {
    if (!descriptor_.is_open()) fail_to("write", name_);
}

void OutputFile::write(std::string_view bytes) const {
    if (!write_every_byte(descriptor_.get(), bytes)) fail_to("write", name_);
}

void OutputFile::sync() const {
    if (::fsync(descriptor_.get()) != 0 && errno != EINVAL) fail_to("write", name_);
}

void check_writable(const std::string& path) {
    std::error_code ignored;
    if (path.ends_with('/') || std::filesystem::is_directory(path, ignored)) {
        fail_to("write", path, EISDIR);
    }
    if (::access(path.c_str(), W_OK) != 0 && errno != ENOENT) fail_to("write", path);
    if (is_written_in_place(path)) return;
    const std::string draft = draft_path(path);
    const OutputFile trial(draft, O_CREAT | O_TRUNC, path);
    ::unlink(draft.c_str());
}

void replace_file(const std::string& path, std::initializer_list<std::string_view> pieces) {
    if (is_written_in_place(path)) {
        const OutputFile file(path, O_TRUNC, path);
        for (const std::string_view piece : pieces) file.write(piece);
        return;
    }
    const std::string draft = draft_path(path);
    try {
        const OutputFile file(draft, O_CREAT | O_TRUNC, path);
        std::error_code absent;
        const auto old = std::filesystem::status(path, absent);
        if (!absent) std::filesystem::permissions(draft, old.permissions(), absent);
        for (const std::string_view piece : pieces) file.write(piece);
        file.sync();
        if (::rename(draft.c_str(), resolved_path(path).c_str()) != 0) fail_to("write", path);
    } catch (const InputError&) {
        ::unlink(draft.c_str());
        throw;
    }
}

bool write_every_byte(int descriptor, std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
        if (written >= 0) {
            bytes.remove_prefix(static_cast<std::size_t>(written));
        } else if (errno == EAGAIN) {
            pollfd wait{descriptor, POLLOUT, 0};
            ::poll(&wait, 1, -1);
        } else if (errno != EINTR) {
            return false;
        }
    }
    return true;
}

bool read_until(std::size_t size, int descriptor, std::string& bytes) {
    if (struct stat status{}; ::fstat(descriptor, &status) == 0)
        bytes.reserve(std::min(size, static_cast<std::size_t>(status.st_size)));
    std::array<char, 1 << 16> block{};
    while (bytes.size() < size) {
        const ssize_t count =
            ::read(descriptor, block.data(), std::min(block.size(), size - bytes.size()));
        if (count > 0) bytes.append(block.data(), static_cast<std::size_t>(count));
        if (count == 0 || (count < 0 && errno != EINTR)) return count == 0;
    }
    return true;
}

std::string read_whole_file(const std::string& path) {
    const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
    std::string bytes;
    if (!file.is_open() || !read_until(bytes.max_size(), file.get(), bytes)) fail_to("read", path);
    return bytes;
}

bool same_file(const std::string& first, const std::string& second) {
    if (first.empty() || second.empty()) return false;
    std::error_code ignored;
    const auto status = std::filesystem::status(first, ignored);
    if (std::filesystem::exists(status) && !std::filesystem::is_regular_file(status)) return false;
    // A hard link, or a redirected standard input, is the same file under another name.
    return std::filesystem::equivalent(first, second, ignored) ||
           resolved_path(first) == resolved_path(second);
}

}  // namespace qals
