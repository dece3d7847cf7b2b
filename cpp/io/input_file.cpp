#include "io/input_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <system_error>

#include "base/descriptor.hpp"
#include "base/files.hpp"
#include "io/limits.hpp"

namespace qals::io {

InputFile load_input_file(const std::string& path, const ReadSettings& settings) {
    InputFile input{path == "-" ? "standard input" : path, "", settings};
    const Descriptor file(path == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                      : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
    const auto require = [&](bool success) {
        if (success) return;
        throw InputError(input.name + ": cannot read it: " +
                         std::generic_category().message(errno) + ". Check the path.");
    };
    struct stat status{};
    require(file.is_open() && ::fstat(file.get(), &status) == 0);
    check_file_size(input.name, static_cast<std::size_t>(status.st_size));
    // No format starts with so many zeros, and a device that does may never end.
    const std::string zeros(8, '\0');
    require(read_until(zeros.size(), file.get(), input.bytes));
    if (input.bytes == zeros) return input;
    require(read_until(max_file_bytes + 1, file.get(), input.bytes));
    check_file_size(input.name, input.bytes.size());
    return input;
}

}  // namespace qals::io
