#pragma once

#include <cstdint>
#include <memory>

#include "base/archive.hpp"
#include "exact/shortlist.hpp"
#include "model/problem.hpp"
#include "moves/differencing.hpp"

namespace qals {

/// A method that can prove its answer, in steps short enough to stop between. One that is given a
/// `Shortlist` has offered it the true best solutions by the time that it finishes.
class ExactSolver {
public:
    virtual ~ExactSolver() = default;

    /// Works for some milliseconds at most, and returns the number of states that it tried.
    virtual std::uint64_t step() = 0;
    /// The best so far. There is one from construction on.
    [[nodiscard]] virtual Solution best() const = 0;
    [[nodiscard]] virtual bool finished() const = 0;
    /// Whether finishing proves `best()` optimal.
    [[nodiscard]] virtual bool proves() const = 0;
    virtual void transfer(Archive& archive) = 0;

protected:
    /// An offer is scored from the input, which takes microseconds.
    static constexpr std::uint64_t offers_per_step = 1U << 11;
};

/// Each number, from the largest down, joins the lighter set.
Bits greedy_partition(const Partition& partition);

// The problem and the list must outlive their solver. A null list asks for the best alone.

/// Korf's complete Karmarkar-Karp search.
std::unique_ptr<ExactSolver> make_ckk(const Partition& partition);
std::unique_ptr<ExactSolver> make_partition_ranking(const Partition& partition, Shortlist& list);
std::unique_ptr<ExactSolver> make_gray_code(const Quadratic& input, Sense sense,
                                            Shortlist* list = nullptr);
std::unique_ptr<ExactSolver> make_held_karp(const Tsp& tsp, Shortlist* list = nullptr);
std::unique_ptr<ExactSolver> make_assignment_search(const Qap& qap, Sense sense = Sense::min,
                                                    Shortlist* list = nullptr);
std::unique_ptr<ExactSolver> make_depth_first(const Constrained& model, Sense sense,
                                              Shortlist* list = nullptr);

/// The one of those that fits. Throws InputError for a size that it could not finish.
std::unique_ptr<ExactSolver> make_exact(const Problem& problem, Shortlist* list = nullptr);

}  // namespace qals
