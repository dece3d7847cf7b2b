#pragma once

#include <array>
#include <chrono>

namespace qals {

/// How long a child has to cancel a cloud job before it is killed.
constexpr std::chrono::milliseconds cancel_grace{500};

struct KeeperPlan {
    char* const* arguments;      ///< the child's command, ending in a null pointer
    std::array<int, 3> streams;  ///< its standard input, output and error
    int orders;  ///< a byte here means "kill now", and its end means that qals has died
    int report;  ///< receives the child's wait status, if it ended by itself
};

/// The body of the process that stands between qals and the child. A killed qals can clean up
/// nothing, so this one outlives it, adopts whatever the child orphans, and kills it all.
/// It runs after a fork of a threaded program, so it neither allocates nor locks.
[[noreturn]] void keep_child(const KeeperPlan& plan);

}  // namespace qals
