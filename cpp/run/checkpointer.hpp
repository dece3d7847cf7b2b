#pragma once

#include <chrono>
#include <string>

#include "run/solve.hpp"
#include "search/search.hpp"

namespace qals {

/// Keeps the file of --checkpoint up to date.
///
/// A stop can cut an iteration short, and a search does not replay from such a state. So this
/// holds the state at the end of a recent whole iteration, and saves that beside the newest answer.
class Checkpointer {
public:
    /// Throws InputError rather than overwrite a file that is not a checkpoint of `problem`.
    Checkpointer(const Problem& problem, const Settings& settings, const Observer& observer);

    /// Whether it is time for another copy of the state.
    [[nodiscard]] bool wants_state() const;
    void hold(std::string state, std::chrono::steady_clock::duration cost);

    [[nodiscard]] bool save_is_due() const;
    /// Throws InputError.
    void save(const Snapshot& snapshot, const SamplerUsage& usage);

private:
    using Clock = std::chrono::steady_clock;

    const Settings& settings_;
    const Observer& observer_;
    CheckpointSummary summary_;
    std::string state_;
    bool replaces_another_run_ = false;
    Clock::time_point next_copy_;
    std::optional<Clock::time_point> last_save_;
};

/// The bytes from which `load_state` restores both.
std::string save_state(Run& run, Search& search);
/// False if the bytes do not fit, and both are then in no state to be used as they are.
bool load_state(std::string_view state, Run& run, Search& search);

/// The snapshot that `saved` holds, scored again. Throws InputError if it is of another problem.
Snapshot snapshot_in(const Checkpoint& saved, const Problem& problem);
/// Why this run cannot use the search state in `saved`; empty if it can.
std::string obstacle_to_state(const Checkpoint& saved, const Settings& settings);

}  // namespace qals
