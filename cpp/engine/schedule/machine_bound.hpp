// A bound for a schedule. No task is earlier than its longest path, and the last time, such as a
// makespan, also waits for each set of tasks on one machine: for the first to start, for all to
// run, and for the shortest way from one of them to the end (Carlier).

#pragma once

#include "base/random.hpp"
#include "model/schedule.hpp"

namespace qals::scheduling {

/// The earliest time of `last` by the machines' loads.
inline double time_by_loads(const Schedule& schedule, const std::vector<double>& heads,
                            Variable last) {
    std::vector<double> tails(heads.size(), -unbounded);
    tails[last] = 0;
    tails = schedule.longest_paths(Schedule::after, std::move(tails));
    double time = heads[last];
    for (const Schedule::Machine& machine : schedule.machines) {
        const auto start = [&](Variable k) {
            return heads[machine.tasks[k]] + machine.to_start(k);
        };
        const auto rest = [&](Variable k) {
            return tails[machine.tasks[k]] - machine.to_start(k) - machine.durations[k];
        };
        Indices by_rest = identity_permutation(machine.tasks.size());
        std::ranges::sort(by_rest, std::greater(), rest);
        for (const Variable first : by_rest) {
            double end = start(first);
            for (const Variable k : by_rest) {
                if (start(k) < start(first)) continue;
                end += machine.durations[k];
                time = std::max(time, end + rest(k));
            }
        }
    }
    return time;
}

inline std::optional<Value> machine_bound(const Constrained& model, Sense sense,
                                          const Schedule& schedule) {
    if (!schedule.is_relaxation) return std::nullopt;
    std::vector<double> times = schedule.earliest_times();
    const auto costs = [](const Schedule::Task& task) { return task.weight > 0; };
    if (std::ranges::count_if(schedule.tasks, costs) == 1) {
        const auto last = static_cast<Variable>(std::ranges::find_if(schedule.tasks, costs) -
                                                schedule.tasks.begin());
        times[last] = time_by_loads(schedule, times, last);
    }
    std::vector<Domain> box = model.domains;
    for (std::size_t i = 0; i < box.size(); ++i) {
        const auto [task, rival, offset] = schedule.roles[i];
        if (task != Schedule::none && rival == Schedule::none)
            box[i].lower = std::min(times[task] + offset, box[i].upper);
    }
    return model.best_score(box, sense);
}

}  // namespace qals::scheduling
