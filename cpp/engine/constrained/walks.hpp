#pragma once

#include <memory>

#include "base/worker.hpp"
#include "engine/constrained/finding_pool.hpp"

namespace qals::constrained {

/// What the walks of one thread share.
struct Commons {
    const IndexedProgram& indexed;
    FindingPool pool;
    Rng rng;
};

/// A walk over a presolved program. Its solutions are in that program's values.
class RowWalk : public Worker {
public:
    explicit RowWalk(Commons& commons) : indexed_(commons.indexed), commons_(commons) {}

    Effort advance(Work /*budget*/, const Listener& listener) final {
        // Turns grow, since a long one keeps the walk's tables in the cache.
        const Work turn = std::min(spent_ / 16, millisecond);
        FindingPool& pool = commons_.pool;
        const std::uint64_t improvements = pool.improvements();
        Effort effort;
        while (effort.work <= turn && !listener.stop.raised()) effort += stride(pool, commons_.rng);
        spent_ += effort.work;
        if (pool.improvements() != improvements) listener.solution({.values = pool.best().values});
        return effort;
    }

    void transfer(Archive& archive) override { archive(spent_); }

protected:
    /// A sweep, or a like amount. What it finds goes into `pool`.
    virtual Effort stride(FindingPool& pool, Rng& rng) = 0;

    const IndexedProgram& indexed_;

private:
    Commons& commons_;
    Work spent_ = 0;
};

/// For a program whose only hard rows are its groups.
std::unique_ptr<Worker> make_descent(Commons& commons);

/// Annealing on an augmented Lagrangian.
std::unique_ptr<Worker> make_anneal(Commons& commons);

/// Mends broken rows one at a time, and weighs most those that stay broken.
std::unique_ptr<Worker> make_weighting(Commons& commons);

/// The same, several times faster, for a linear program that `has_only_clauses`.
std::unique_ptr<Worker> make_clause_weighting(Commons& commons);
/// Whether each row only asks that at least one of some bits has a certain value.
bool has_only_clauses(const Program& program);

/// Branch and bound on the linear relaxation of parts of a linear program.
std::unique_ptr<Worker> make_diving(Commons& commons);

/// Meets a few whole equalities exactly, by matching the flips of one half of some bits with
/// those of the other. The rows may have become ranges in presolve.
std::unique_ptr<Worker> make_matching(Commons& commons);

}  // namespace qals::constrained
