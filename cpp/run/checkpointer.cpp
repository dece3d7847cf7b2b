#include "run/checkpointer.hpp"

#include <filesystem>
#include <system_error>
#include <utility>

#include "base/error.hpp"
#include "base/files.hpp"
#include "run/migrations.hpp"

namespace qals {
namespace {

// Copies of the state take at most a twentieth of the run's time.
constexpr int run_time_per_copy_time = 20;
// Follows the state, so that one which was read out of step is noticed.
constexpr std::uint64_t end_of_state = 0x71616c73'2d656e64;

int state_version(const Settings& settings) {
    return traits_of(settings.method).has_engine || settings.solutions ? search_state_version
                                                                       : plain_state_version;
}

bool is_of(const CheckpointSummary& saved, const Problem& problem) {
    const auto& best = saved.snapshot.best;
    return (!best || problem.admits(best->solution)) && has_fingerprint(problem, saved.fingerprint);
}

/// Returns whether the state ended where it should.
bool transfer_state(Archive& archive, Run& run, Search& search) {
    std::uint64_t end = end_of_state;
    archive(run, search, end);
    return end == end_of_state;
}

}  // namespace

Checkpointer::Checkpointer(const Problem& problem, const Settings& settings,
                           const Observer& observer)
    : settings_(settings), observer_(observer) {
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
    if (!is_of(earlier.summary, problem)) {
        throw InputError(path + " is a checkpoint of another problem. Remove it, or name another");
    }
    replaces_another_run_ = true;
}

bool Checkpointer::wants_state() const { return Clock::now() >= next_copy_ || save_is_due(); }

void Checkpointer::hold(std::string state, Clock::duration cost) {
    state_ = std::move(state);
    next_copy_ = Clock::now() + run_time_per_copy_time * cost;
}

bool Checkpointer::save_is_due() const {
    return !last_save_ || std::chrono::duration<double>(Clock::now() - *last_save_).count() >=
                              settings_.checkpoint_seconds;
}

void Checkpointer::save(const Snapshot& snapshot, const SamplerUsage& usage) {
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
    summary_.usage = usage;
    write_checkpoint(path, summary_, state_);
}

std::string save_state(Run& run, Search& search) {
    Archive archive;
    transfer_state(archive, run, search);
    return archive.bytes();
}

bool load_state(std::string_view state, Run& run, Search& search) {
    Archive archive(state);
    try {
        return transfer_state(archive, run, search);
    } catch (const InputError&) {
        return false;
    }
}

Snapshot snapshot_in(const Checkpoint& saved, const Problem& problem) {
    Snapshot snapshot = saved.summary.snapshot;
    if (!is_of(saved.summary, problem)) {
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

std::string obstacle_to_state(const Checkpoint& saved, const Settings& settings) {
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

}  // namespace qals
