#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

#include "base/descriptor.hpp"

// Every failure here is an InputError that names the file and the system's reason.
namespace qals {

/// An open file to write, closed on destruction.
class OutputFile {
public:
    /// Opens `path` with open(2)'s `flags`. Messages call it `name`.
    OutputFile(const std::string& path, int flags, std::string name);

    void write(std::string_view bytes) const;
    /// Waits until the bytes are on the disk, which is when some file systems report being full.
    void sync() const;

private:
    std::string name_;
    Descriptor descriptor_;
};

/// Fails as `replace_file` would, but changes nothing.
void check_writable(const std::string& path);
/// Whatever happens, a regular file is left with its old content or the whole of the new.
void replace_file(const std::string& path, std::initializer_list<std::string_view> pieces);
/// Waits for room if it must. On a failure it returns false, and leaves the cause in errno.
bool write_every_byte(int descriptor, std::string_view bytes);

/// Appends to `bytes` until they number `size` or the input ends. Fails as `write_every_byte` does.
bool read_until(std::size_t size, int descriptor, std::string& bytes);
std::string read_whole_file(const std::string& path);
bool same_file(const std::string& first, const std::string& second);

}  // namespace qals
