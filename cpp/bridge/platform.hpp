#pragma once

#include <filesystem>

// What each operating system does in its own way.
namespace qals {

/// The cores that this process may run on, which a container or `taskset` can make fewer than all.
unsigned usable_cores();

/// The running program's file, or an empty path if the system does not say.
std::filesystem::path own_path();

}  // namespace qals
