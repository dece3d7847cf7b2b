#include "cli/locate.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>
#include <vector>

#include "bridge/platform.hpp"
#include "cli/build_info.hpp"
#include "cli/files.hpp"
#include "model/error.hpp"

namespace qals {
namespace {

using Path = std::filesystem::path;

bool is_present(const Path& path) {
    std::error_code ignored;
    return std::filesystem::exists(path, ignored);
}

/// The directory that holds solver_bridge: CHECKOUT/build/qals, or SITE-PACKAGES/qals/bin/qals.
Path package_root() {
    const Path above = own_path().parent_path().parent_path();
    for (const Path& root : {above, above.parent_path()}) {
        if (is_present(root / "solver_bridge" / "solver.py")) return root;
    }
    return build_info::source_directory;
}

std::string python_path() {
    const char* const chosen = std::getenv("QALS_PYTHON");
    if (chosen != nullptr && *chosen != '\0') return chosen;
    const Path root = package_root();
    std::vector<Path> candidates{root / ".venv/bin/python", build_info::python};
    if (root.filename() == "site-packages") {
        candidates.insert(candidates.begin(), (root / "../../../bin/python3").lexically_normal());
    }
    for (const Path& candidate : candidates) {
        if (is_present(candidate)) return candidate;
    }
    return "python3";
}

}  // namespace

SamplerSettings sampler_settings(const Options& options) {
    SamplerSettings settings = options.sampler;
    settings.python = python_path();
    settings.solver_path = package_root() / "solver_bridge" / "solver.py";
    settings.hybrid = options.task == Task::hybrid;
    settings.note = [&options](const std::string& line) { note(options, line); };
    return settings;
}

void export_python() {
    ::setenv("QALS_PYTHON", python_path().c_str(), 1);
    const Path root = package_root();
    if (!is_present(root / "python" / "qals")) return;
    // The root comes last, so that its folders hide none of the user's modules.
    std::string search_path = (root / "python").string() + ':';
    const char* const given = std::getenv("PYTHONPATH");
    if (given != nullptr && *given != '\0') search_path.append(given).append(":");
    ::setenv("PYTHONPATH", (search_path + root.string()).c_str(), 1);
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
