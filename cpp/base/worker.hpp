// The one seam of the solver. Everything that searches or proves is a worker: a local search, an
// enumeration, a bound, or a portfolio of other workers. Workers know nothing of each other, and
// none of them decides what is best or when to stop. They tell a listener three things, and the
// run at the far end scores, ranks and concludes. CP-SAT joins its subsolvers in the same way.

#pragma once

#include <cassert>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "base/archive.hpp"
#include "base/stop_flag.hpp"
#include "base/value.hpp"

namespace qals {

/// Counted work, in nominal nanoseconds of one thread. It never depends on the clock, so a search
/// that is paced by it replays on any machine.
using Work = std::uint64_t;

inline constexpr Work microsecond = 1'000;
inline constexpr Work millisecond = 1'000'000;

/// What a stretch of search took.
struct Effort {
    Work work = 0;
    std::uint64_t updates = 0;  ///< spin updates, moves or nodes, for the rate that users see

    Effort& operator+=(const Effort& other) {
        work += other.work;
        updates += other.updates;
        return *this;
    }
};

/// What a bound or a verdict rests on.
enum class Proof : std::uint8_t {
    exact,      ///< it holds for the input as given, rounding included
    numerical,  ///< it holds within a MIP solver's tolerances
};

/// Whoever a worker reports to. A worker that wraps others hands them a changed copy.
struct Listener {
    /// "Here is a solution." Returns whether it is the best that the listener has heard of.
    std::function<bool(const Solution&)> solution;
    /// "No feasible solution is better than this objective."
    std::function<void(const Value&, Proof)> bound = [](const Value&, Proof) {};
    /// "Nothing is better than the `ranks` best solutions so far." If the best of them is
    /// infeasible, this says that every solution is.
    std::function<void(Proof, std::size_t ranks)> nothing_better = [](Proof, std::size_t) {};
    /// "These hard rows of the model cannot all hold." It comes before the verdict.
    std::function<void(const Indices& rows)> conflict = [](const Indices&) {};
    /// "No objective is too good to reach." It comes after a feasible solution.
    std::function<void()> unbounded = [] {};
    /// One line for the user, about a part that cannot work.
    std::function<void(const std::string&)> note = [](const std::string&) {};
    /// The objective that a solution must beat to be of any use, once there is one.
    std::function<std::optional<Value>()> cutoff = [] { return std::nullopt; };
    /// Once this rises, the worker should return soon.
    const StopFlag& stop;
};

class Worker {
public:
    enum class State : std::uint8_t {
        ready,
        busy,      ///< it is in the middle of something, and would like the next turn too
        waiting,   ///< it has nothing to do before the next `exchange`
        finished,  ///< more time would be of no use
    };

    virtual ~Worker() = default;

    /// Works for about `budget`, or less if it comes to a good place to give way. A budget of 0
    /// only asks for the answer that it was set up with. After a stop the worker's state is valid,
    /// but no longer that of an undisturbed run.
    virtual Effort advance(Work budget, const Listener& listener) = 0;
    /// Takes in a solution that is better than any that it has reported.
    virtual void adopt(const Solution& /*solution*/) {}
    /// Trades work with its fellows on other threads. Where a run must replay, this is called
    /// between steps and in the order of the threads. `advance` touches nothing that they share.
    virtual void exchange(const Listener& /*listener*/) {}
    /// Saves or restores everything that later work depends on.
    virtual void transfer(Archive& archive) = 0;

    [[nodiscard]] virtual State state() const { return State::ready; }
    /// What runs, for people: "anneal, tabu search, on int8 with avx512".
    [[nodiscard]] virtual std::string description() const { return ""; }
};

/// Where a worker runs.
struct Seat {
    std::uint64_t seed = 0;
    unsigned thread = 0;
};

/// Makes workers that share what can be shared. It is called from several threads at once.
using MakeWorker = std::function<std::unique_ptr<Worker>(Seat)>;

/// In debug builds, checks a value kept up by deltas against `recompute()`.
template <class Recompute>
void check_tracked([[maybe_unused]] double tracked, [[maybe_unused]] double tolerance,
                   [[maybe_unused]] const Recompute& recompute) {
    assert(std::abs(tracked - recompute()) <= tolerance);
}

}  // namespace qals
