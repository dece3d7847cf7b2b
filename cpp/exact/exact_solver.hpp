#pragma once

#include <algorithm>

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

/// The K lowest costs that a solver has offered, in its own units, in which it can prune ties.
template <class Cost>
class LowestCosts {
public:
    /// `beyond` is more than any cost.
    LowestCosts(std::size_t wanted, Cost beyond) : wanted_(wanted), beyond_(beyond) {}

    /// Only a lower cost is among the K lowest.
    [[nodiscard]] Cost limit() const { return heap_.size() < wanted_ ? beyond_ : heap_.front(); }

    /// `cost` must be below the limit.
    void add(Cost cost) {
        if (heap_.size() == wanted_) {
            std::pop_heap(heap_.begin(), heap_.end());
            heap_.pop_back();
        }
        heap_.push_back(cost);
        std::push_heap(heap_.begin(), heap_.end());
    }

    /// A single cost is stored bare, as it is in the checkpoints of every release.
    void transfer(Archive& archive) {
        if (wanted_ == 1) {
            Cost lowest = limit();
            archive(lowest);
            heap_.assign(1, lowest);
            return;
        }
        archive(heap_);
        Archive::require(heap_.size() <= wanted_);
    }

private:
    std::size_t wanted_;
    Cost beyond_;
    std::vector<Cost> heap_;
};

// The problem must outlive its solver.

/// Korf's complete Karmarkar-Karp search, unless runners-up are wanted.
std::unique_ptr<Worker> make_ckk(const Partition& partition, std::size_t wanted = 1);
std::unique_ptr<Worker> make_gray_code(const Quadratic& input, Sense sense, std::size_t wanted);
std::unique_ptr<Worker> make_held_karp(const Tsp& tsp, std::size_t wanted);
std::unique_ptr<Worker> make_assignment_search(const Qap& qap, Sense sense, std::size_t wanted);
/// It gives up after `patience`.
std::unique_ptr<Worker> make_depth_first(const Constrained& model, Sense sense, std::size_t wanted,
                                         Work patience = ~Work{0});

/// For a model that is proven infeasible: a few rows that cannot all hold, or none if it finds no
/// few.
Indices find_conflict(const Constrained& model);

// These only bound, and finish when they can bound no better.

std::unique_ptr<Worker> make_one_trees(const Tsp& tsp);
std::unique_ptr<Worker> make_gilmore_lawler(const Qap& qap, Sense sense);

/// The one that fits the problem.
std::unique_ptr<Worker> make_exact(const Problem& problem, std::size_t wanted);
/// Whether `--method exact` goes through all solutions, and not to the engine and its provers.
bool is_enumerated(const Problem& problem, std::size_t wanted);
/// Throws InputError for a size that it could not finish.
void require_small(const Problem& problem, std::size_t wanted);

/// The logarithm to base 2 of the number of solutions that an enumeration may have to try.
double space_bits(const Problem& problem);
/// The same for a model, whose one-hot groups are kept whole.
double choice_bits(const Constrained& model);
/// The most `choice_bits` that a search can be expected to finish.
inline constexpr double most_choice_bits = 34;
inline constexpr std::size_t most_enumerated_variables = 32;

struct Enumerated {
    Bits best;
    bool is_proven;  ///< false if the weights span too many digits to add exactly
};
/// The minimum of a small QUBO, in one go.
Enumerated enumerate(const Quadratic& input);

}  // namespace qals
