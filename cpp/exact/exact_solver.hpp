#pragma once

#include "base/worker.hpp"
#include "model/problem.hpp"

namespace qals {

/// A worker that goes through all solutions that could matter. By the time that it finishes it has
/// reported the `wanted` best, and then it says that nothing is better.
class ExactSolver : public Worker {
public:
    /// The work of a step, for a solver that cannot make its steps shorter.
    static constexpr Work step_work = 5 * millisecond;

    explicit ExactSolver(std::size_t wanted) : wanted_(wanted) {}

    Effort advance(Work budget, const Listener& listener) final {
        const Effort effort = budget == 0 || finished() ? Effort() : step(budget, listener);
        listener.solution(best());
        if (finished() && proves()) listener.nothing_better(Proof::exact, wanted_);
        return effort;
    }

    [[nodiscard]] State state() const override {
        return finished() ? State::finished : State::ready;
    }

protected:
    /// A report is scored from the input, which takes microseconds.
    static constexpr std::uint64_t reports_per_step = 1U << 11;

    /// Reports the runners-up that it meets, if any are wanted.
    virtual Effort step(Work budget, const Listener& listener) = 0;
    /// There is one from construction on.
    [[nodiscard]] virtual Solution best() const = 0;
    [[nodiscard]] virtual bool finished() const = 0;
    /// False if rounding may have misled it.
    [[nodiscard]] virtual bool proves() const { return true; }

    const std::size_t wanted_;
};

// The problem must outlive its solver.

/// Korf's complete Karmarkar-Karp search.
std::unique_ptr<Worker> make_ckk(const Partition& partition);
std::unique_ptr<Worker> make_partition_ranking(const Partition& partition, std::size_t wanted);
std::unique_ptr<Worker> make_gray_code(const Quadratic& input, Sense sense, std::size_t wanted);
std::unique_ptr<Worker> make_held_karp(const Tsp& tsp, std::size_t wanted);
std::unique_ptr<Worker> make_assignment_search(const Qap& qap, Sense sense, std::size_t wanted);

/// The one that fits the problem.
std::unique_ptr<Worker> make_exact(const Problem& problem, std::size_t wanted);
/// Throws InputError for a size that it could not finish.
void require_small(const Problem& problem, std::size_t wanted);

}  // namespace qals
