#pragma once

#include <algorithm>
#include <memory>
#include <optional>

#include "base/random.hpp"
#include "base/worker.hpp"
#include "rows/point.hpp"

namespace qals::constrained {

/// The best findings of a thread's walks, best first, with no two of one objective.
class FindingPool {
public:
    FindingPool(Finding first, double finest_gain)
        : members_{std::move(first)}, margin_(finest_gain) {}

    [[nodiscard]] const Finding& best() const { return members_.front(); }
    /// A random member, more often a good one.
    [[nodiscard]] const Finding& draw(Rng& rng) const {
        return members_[below(rng, 1 + below(rng, members_.size()))];
    }
    /// Grows whenever `best` improves.
    [[nodiscard]] std::uint64_t improvements() const { return improvements_; }

    /// An equal of a member takes its place, so that a search can drift over a plateau.
    void add(const Finding& found) {
        auto place = std::ranges::find_if(
            members_, [&](const Finding& member) { return !member.beats(found, margin_); });
        if (place != members_.end() && !found.beats(*place, margin_)) {
            place->values = found.values;
            return;
        }
        if (place == members_.begin()) ++improvements_;
        members_.insert(place, found);
        while (members_.size() > capacity || members_.back().violation > best().violation) {
            members_.pop_back();
        }
    }

    /// For a walk that is still under way, whose steps would otherwise crowd out the rest.
    void add_if_best(const Finding& found) {
        if (!found.beats(best(), margin_)) return;
        members_.front() = found;
        ++improvements_;
        while (members_.back().violation > best().violation) members_.pop_back();
    }

    void transfer(Archive& archive) {
        archive(members_, improvements_);
        Archive::require(!members_.empty());
    }

private:
    static constexpr std::size_t capacity = 8;

    std::vector<Finding> members_;
    double margin_;
    std::uint64_t improvements_ = 0;
};

/// An objective over bits as a sum of products of spins, each of which a flip only negates.
struct SpinPolynomial {
    std::vector<double> weights;
    Lists<Variable> factors;   ///< of each term
    Lists<Variable> terms_of;  ///< each variable

    /// Choosing a flip reads every variable, and must not dwarf making it.
    [[nodiscard]] static bool suits_tabu(std::size_t variables, std::size_t all_factors) {
        return variables <= 1000 + 30 * (all_factors / variables);
    }
    /// An elimination takes cubic time, and says little where there are far more terms than spins.
    [[nodiscard]] static bool suits_elimination(std::size_t variables, std::size_t terms) {
        return variables <= 20'000 && 2 * terms <= 3 * variables;
    }

    /// Empty unless the program has only bits and no hard rows, and its expansion is modest and may
    /// suit one of the two.
    static std::optional<SpinPolynomial> of(const IndexedProgram& indexed);
};

/// What the walks of one thread share.
struct Commons {
    const IndexedProgram& indexed;
    const std::optional<SpinPolynomial>& spins;
    FindingPool pool;
    Rng rng;
};

/// A walk over a presolved program. Its solutions are in that program's values. `Position` is
/// where it stands, and counts its work.
template <class Position>
class RowWalk : public Worker {
public:
    explicit RowWalk(Commons& commons) : indexed_(commons.indexed), commons_(commons) {}

    Effort advance(Work /*budget*/, const Listener& listener) final {
        // Turns grow, since a long one keeps the walk's tables in the cache.
        const Work turn = std::min(spent_ / 16, millisecond);
        FindingPool& pool = commons_.pool;
        const std::uint64_t improvements = pool.improvements();
        const Work before = point_.work;
        Effort effort;
        for (; effort.work <= turn && !listener.stop.raised(); effort.work = point_.work - before)
            effort.updates += stride(pool, commons_.rng);
        spent_ += effort.work;
        if (pool.improvements() != improvements) listener.solution({.values = pool.best().values});
        return effort;
    }

    void transfer(Archive& archive) override { archive(spent_); }

protected:
    /// A sweep, or a like amount. What it finds goes into `pool`. Returns its count of updates.
    virtual std::uint64_t stride(FindingPool& pool, Rng& rng) = 0;

    const IndexedProgram& indexed_;
    Commons& commons_;
    Position point_{indexed_};

private:
    Work spent_ = 0;
};

/// For a program whose only hard rows are its groups.
std::unique_ptr<Worker> make_descent(Commons& commons);

/// Annealing on an augmented Lagrangian.
std::unique_ptr<Worker> make_anneal(Commons& commons);

/// Annealing in which reals and wide integers take their best values. For a program with `sliders`.
std::unique_ptr<Worker> make_sliding(Commons& commons);

/// Mends broken rows one at a time, and weighs most those that stay broken.
std::unique_ptr<Worker> make_weighting(Commons& commons);

/// The same, several times faster, for a linear program whose rows are all clauses.
std::unique_ptr<Worker> make_clause_weighting(Commons& commons);
/// For a linear objective, and rows that are all clauses, hard or soft.
std::unique_ptr<Worker> make_clause_anneal(Commons& commons);

/// For a program that has `spins`.
std::unique_ptr<Worker> make_spin_tabu(Commons& commons);
std::unique_ptr<Worker> make_parity_elimination(Commons& commons);

/// Branch and bound on the linear relaxation of parts of a linear program.
std::unique_ptr<Worker> make_diving(Commons& commons);

/// Meets a few whole equalities exactly, by matching the flips of one half of some bits with
/// those of the other. The rows may have become ranges in presolve.
std::unique_ptr<Worker> make_matching(Commons& commons);

}  // namespace qals::constrained
