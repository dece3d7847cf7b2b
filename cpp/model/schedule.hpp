// The schedule that a model's rows state, as a disjunctive graph (Roy and Sussmann). Tasks have
// times, and an arc says that one time is at least another plus a lag. Of two tasks on a machine
// either may come first, and the model has a bit that says which.

#pragma once

#include <array>
#include <optional>

#include "base/lists.hpp"
#include "base/table.hpp"
#include "model/constrained.hpp"

namespace qals {

struct Schedule {
    static constexpr Variable none = ~Variable{0};
    /// The sides of a task, as indices.
    static constexpr std::size_t before = 0;
    static constexpr std::size_t after = 1;
    static constexpr double same_time = 1e-6;  ///< the tolerance of MIP solvers

    struct Arc {
        Variable task = none;
        double lag = 0;
    };

    struct Task {
        Variable variable = none;  ///< that holds its time
        double release = -unbounded;
        double deadline = unbounded;
        double weight = 0;  ///< in the cost, and not negative
    };

    /// Tasks of which no two may overlap. All else here counts them by their place in `tasks`.
    struct Machine {
        Indices tasks;
        Table lag;  ///< from the earlier to the later, with any time to set up
        std::vector<double> durations = {};
        bool has_end_times = false;  ///< rather than start times
        /// The first machine with the same bits, and so the same order, as in a permutation shop.
        std::size_t leader = 0;

        /// From a task's time to its start.
        [[nodiscard]] double to_start(std::size_t k) const {
            return has_end_times ? -durations[k] : 0;
        }
    };

    /// What a variable of the model stands for. A time is that of `task` plus `offset`. A bit is
    /// at its upper bound if `task` comes before `rival`. Any other variable has no task.
    struct Role {
        Variable task = none;
        Variable rival = none;
        double offset = 0;
    };

    std::vector<Task> tasks;
    std::array<Lists<Arc>, 2> precedences;  ///< by side and task
    std::vector<Machine> machines;
    std::vector<Role> roles;
    Indices order;  ///< of all tasks, such that it keeps the precedences
    /// Whether it accounts for every variable and every cost. There may be other rows even so.
    bool is_whole_model = true;
    /// Whether every answer of the model is such a schedule, and its times add without rounding.
    bool is_relaxation = true;
    /// Whether each task is one operation. A job that never waits is one task, but has several.
    bool has_plain_tasks = true;

    /// Raises each of `times` as far as the precedences on one side of its task demand.
    [[nodiscard]] std::vector<double> longest_paths(std::size_t side,
                                                    std::vector<double> times) const;
    /// By the releases and the precedences alone.
    [[nodiscard]] std::vector<double> earliest_times() const;
};

/// Nothing if no rows keep tasks apart, or if the objective gains from a delay.
std::optional<Schedule> recognise_schedule(const Constrained& model, Sense sense);

}  // namespace qals
