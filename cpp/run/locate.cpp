#include "run/locate.hpp"

#include <cstdlib>
#include <filesystem>
#include <system_error>
#include <vector>

#include "base/platform.hpp"
#include "run/build_info.hpp"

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

}  // namespace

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

SamplerSettings with_own_child(SamplerSettings settings) {
    if (settings.python.empty()) settings.python = python_path();
    if (settings.solver_path.empty()) {
        settings.solver_path = package_root() / "solver_bridge" / "solver.py";
    }
    return settings;
}

std::vector<std::string> highs_command() {
    const SamplerSettings own = with_own_child({});
    return {own.python, own.solver_path, "highs"};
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

}  // namespace qals
