#pragma once

#include <array>

namespace qals {

enum class KeeperOrder : char {
    kill_now,
    allow_time_to_cancel,  ///< should qals die, the child may have a cloud job to withdraw
};

struct KeeperPlan {
    char* const* arguments;      ///< the child's command, ending in a null pointer
    std::array<int, 3> streams;  ///< its standard input, output and error
    int orders;                  ///< carries KeeperOrders, and its end means that qals has died
    int report;                  ///< receives the child's wait status, if it ended by itself
};

/// The body of the process that stands between qals and the child. A killed qals can clean up
/// nothing, so this one outlives it, adopts whatever the child orphans, and kills it all.
/// It runs after a fork of a threaded program, so it neither allocates nor locks.
[[noreturn]] void keep_child(const KeeperPlan& plan);

}  // namespace qals
