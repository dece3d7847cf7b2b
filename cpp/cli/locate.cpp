#include "cli/locate.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <vector>

#include "base/error.hpp"
#include "base/platform.hpp"
#include "cli/files.hpp"
#include "run/locate.hpp"

namespace qals {

SamplerSettings sampler_settings(const Options& options) {
    SamplerSettings settings = with_own_child(options.run.sampler);
    settings.note = [&options](const std::string& line) { note(options, line); };
    return settings;
}

void run_python_command(std::span<const std::string> arguments) {
    export_python();
    ::setenv("QALS_BINARY", own_path().c_str(), 1);

    // -P keeps a qals.py in the working directory from hiding the package.
    std::vector<std::string> words{python_path(), "-P", "-m", "qals"};
    words.insert(words.end(), arguments.begin(), arguments.end());
    std::vector<char*> pointers(words.size() + 1);
    for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
    ::execvp(pointers.front(), pointers.data());
    throw InputError("cannot run " + words.front() + ": " + std::generic_category().message(errno) +
                     ". Set QALS_PYTHON to a Python that has qals");
}

}  // namespace qals
