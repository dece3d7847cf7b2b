#pragma once

#include <chrono>
#include <filesystem>

#include "base/files.hpp"
#include "run/solve.hpp"
#include "search/search.hpp"

namespace qals {

inline int state_version(const Settings& settings) {
    return settings.has_engine() || settings.solutions ? search_state_version : plain_state_version;
}

inline bool belongs_to(const CheckpointSummary& saved, const Problem& problem) {
    const auto& best = saved.snapshot.best;
    return (!best || problem.admits(best->solution)) && has_fingerprint(problem, saved.fingerprint);
}

/// Saves or loads the state of both. False if loaded bytes do not fit, and both are then in no
/// state to be used as they are.
inline bool transfer_state(Archive& archive, Run& run, Search& search) {
    // Follows the state, so that one which was read out of step is noticed.
    constexpr std::uint64_t end_of_state = 0x71616c73'2d656e64;
    std::uint64_t end = end_of_state;
    try {
        archive(run, search, end);
    } catch (const InputError&) {
        if (!archive.loading()) throw;
        return false;
    }
    return end == end_of_state;
}

/// The snapshot that `saved` holds, scored again. Throws InputError if it is of another problem.
inline Snapshot snapshot_in(const Checkpoint& saved, const Problem& problem) {
    Snapshot snapshot = saved.summary.snapshot;
    if (!belongs_to(saved.summary, problem)) {
        throw InputError(saved.path +
                         " is a checkpoint of another problem. Give the problem, and its sense, as "
                         "in the run that saved it");
    }
    if (snapshot.best) {
        Best best = *snapshot.best;
        best.score = problem.judge(best.solution);
        snapshot.best = std::make_shared<Best>(std::move(best));
    }
    if (snapshot.solutions) {
        std::vector<Listed> list = *snapshot.solutions;
        for (Listed& one : list) {
            const Solution solution = one.solution();
            if (!problem.admits(solution)) {
                throw InputError(saved.path + " holds a solution that does not fit the problem");
            }
            one.objective = restored_objective(problem, solution, one.objective.to_double());
        }
        snapshot.solutions = std::make_shared<std::vector<Listed>>(std::move(list));
    }
    return snapshot;
}

/// Why this run cannot use the search state in `saved`; empty if it can.
inline std::string obstacle_to_state(const Checkpoint& saved, const Settings& settings) {
    if (settings.solutions && !saved.summary.snapshot.solutions) {
        return "it was made without --solutions";
    }
    const OptionValues& before = saved.summary.options;
    for (const auto& [name, value] : settings.remembered) {
        const auto old = before.find(name);
        // The fingerprint has already shown that the instance is the same.
        if (old == before.end() || old->second == value || name == "instance-seed") continue;
        return "it was made with another --" + name;
    }
    if (saved.summary.state_version != state_version(settings)) {
        return "its search state is from another release of qals";
    }
    return saved.state.empty() && saved.summary.snapshot.iterations > 0 ? "it has no search state"
                                                                        : "";
}

/// Keeps the file of --checkpoint up to date.
///
/// A stop can cut an iteration short, and a search does not replay from such a state. So this
/// holds the state at the end of a recent whole iteration, and saves that beside the newest answer.
class Checkpointer {
public:
    /// Throws InputError rather than overwrite a file that is not a checkpoint of `problem`.
    Checkpointer(const Problem& problem, const Settings& settings, const Observer& observer)
        : settings_(settings), observer_(observer), sense_(problem.sense()) {
        summary_.fingerprint = problem.fingerprint();
        summary_.options = settings.remembered;
        summary_.state_version = state_version(settings);

        const std::string& path = settings_.checkpoint;
        std::error_code absent;
        if ((settings.resume && same_file(path, settings.resume->path)) ||
            std::filesystem::file_size(path, absent) == 0 || absent) {
            return;
        }
        Checkpoint earlier = read_checkpoint(path);
        migrate(earlier, problem);
        if (!belongs_to(earlier.summary, problem)) {
            throw InputError(path +
                             " is a checkpoint of another problem. Remove it, or name another");
        }
        replaces_another_run_ = true;
    }

    /// Whether it is time for another copy of the state.
    [[nodiscard]] bool wants_state() const { return Clock::now() >= next_copy_ || save_is_due(); }

    void hold(std::string state, std::chrono::steady_clock::duration cost) {
        state_ = std::move(state);
        next_copy_ = Clock::now() + run_time_per_copy_time * cost;
    }

    [[nodiscard]] bool save_is_due() const {
        return !last_save_ || std::chrono::duration<double>(Clock::now() - *last_save_).count() >=
                                  settings_.checkpoint_seconds;
    }

    /// Throws InputError.
    void save(const Snapshot& snapshot, const SamplerUsage& usage) {
        const std::string& path = settings_.checkpoint;
        last_save_ = Clock::now();
        // A forgotten --resume must not cost the hours that the old file holds.
        if (replaces_another_run_) {
            const std::string aside = spare_name(path);
            replace_file(aside, {read_whole_file(path)});
            observer_.note("the earlier checkpoint in " + path + " is now " + aside);
            replaces_another_run_ = false;
        }
        summary_.snapshot = snapshot;
        // It will be read as a double, which must not make it tighter.
        if (snapshot.bound)
            summary_.snapshot.bound = Value::real(outward_double(*snapshot.bound, sense_));
        summary_.usage = usage;
        write_checkpoint(path, summary_, state_);
    }

private:
    using Clock = std::chrono::steady_clock;
    // Copies of the state take at most a twentieth of the run's time.
    static constexpr int run_time_per_copy_time = 20;

    const Settings& settings_;
    const Observer& observer_;
    Sense sense_;
    CheckpointSummary summary_;
    std::string state_;
    bool replaces_another_run_ = false;
    Clock::time_point next_copy_;
    std::optional<Clock::time_point> last_save_;
};

}  // namespace qals
