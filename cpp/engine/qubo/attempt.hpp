// The local searches of a QUBO, and what they have in common.

#pragma once

#include <memory>

#include "engine/qubo/structure.hpp"

namespace qals {

/// One run of a local search, from its start to its best point. `MultiStart` makes a worker of it,
/// and fusion runs others inside its own.
class Attempt {
public:
    virtual ~Attempt() = default;

    /// Plans an attempt that takes about `allowance`, or the least that makes sense.
    virtual Effort begin(Work allowance, const ElitePool& pool, Rng& rng) = 0;
    /// A sweep, or a like amount.
    virtual Effort stride(Rng& rng) = 0;
    [[nodiscard]] virtual bool finished() const = 0;
    /// The best that the attempt found. Adds the work of finding it to `effort`.
    virtual Candidate harvest(Effort& effort) = 0;

    /// After the harvest: other results that owe nothing to it or to each other.
    virtual std::vector<Candidate> runners_up(Effort& /*effort*/) { return {}; }

    /// Called only while an attempt is under way: nothing is kept between attempts.
    virtual void transfer(Archive& archive) = 0;
};

/// Advances a worker inside an attempt, and keeps that `part` of the last solution it reports.
template <class Part>
Effort advance_keeping(Worker& worker, Work budget, Part Solution::* part, Part& kept) {
    const auto keep = [&](const Solution& found) {
        kept = found.*part;
        return true;
    };
    return worker.advance(budget, {.solution = keep, .stop = StopFlag()});
}

/// Where an anneal starts.
enum class Start : std::uint8_t {
    fresh,     ///< from random bits
    reheated,  ///< from the elite, warmed part of the way
    crossed,   ///< the same, from mixtures of two of them
};

/// `range` for a new start, its colder part for reheating, and now and then a wider range, in
/// case the estimate misleads.
inline Temperatures draw_temperatures(Temperatures range, Start start, Rng& rng) {
    if (start != Start::fresh) return {range.at(0.15 + 0.55 * uniform(rng)), range.cold};
    if (uniform(rng) < 0.15) return {range.hot * 2, range.cold / 2};
    return range;
}

/// This and the next two search with one replica, and need a landscape that has full rows.
std::unique_ptr<Attempt> make_replica_anneal(const Landscape& landscape, Start start);

/// One-flip tabu search, from a cross of two elite solutions.
std::unique_ptr<Attempt> make_tabu_search(const Landscape& landscape);

/// Simulated bifurcation (Goto et al., 2021), with positions rounded to three levels.
std::unique_ptr<Attempt> make_bifurcation(const Landscape& landscape);

/// Which replicas may replace each other.
enum class Mixing : std::uint8_t { all, families };

/// Anneals many replicas at once, as slices or in lanes. On the way down poor ones are replaced by
/// copies of good ones. If all mix, their regions are merged at the end. Otherwise the best of
/// the other families can be had as runners-up.
std::unique_ptr<Attempt> make_lane_anneal(const Landscape& landscape, Start start,
                                          Mixing mixing = Mixing::all);

/// The same with moves that choose one member of each group.
std::unique_ptr<Attempt> make_group_anneal(const Landscape& landscape, const LaneRows& groups);

/// Genetic renormalisation (Houdayer and Martin). Connected variables that stand alike in several
/// good solutions become one block, and the much smaller problem of flipping blocks is annealed.
std::unique_ptr<Attempt> make_fusion(const Landscape& landscape);

/// The same, on solutions that it first anneals itself, so that its results owe nothing to others.
std::unique_ptr<Attempt> make_fused_anneals(const Landscape& landscape, Start start);

/// Anneals a permutation matrix by swaps of two rows, and the other variables by flips.
std::unique_ptr<Attempt> make_swap_anneal(const Landscape& landscape, const Assignment& assignment);

/// Searches the tour by its own moves, and scores what it finds on the QUBO.
std::unique_ptr<Attempt> make_tour_search(const Landscape& landscape, const HiddenTour& tour);

/// Searches the variables that the relaxation leaves in doubt.
std::unique_ptr<Attempt> make_core_search(const Landscape& landscape, const BoxOptimum& relaxed);

}  // namespace qals
