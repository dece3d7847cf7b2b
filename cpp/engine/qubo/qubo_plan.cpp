#include "engine/qubo/qubo_plan.hpp"

#include <algorithm>
#include <utility>

#include "exact/exact_solver.hpp"

namespace qals {
namespace {

// Shares of the time are relative to the plain anneal, which suits any problem.
constexpr double plain_share = 1;
/// For a walk whose moves fit the problem's penalties: about as much as all the others together.
constexpr double leading_share = 4;

// An attempt's length, as a part of all that its walk has had so far.
/// For a walk that has restarts within it, as lanes or kicks, and so gains most from length.
constexpr double long_attempts = 0.4;
/// For one replica, which needs luck as well as length: four attempts to each doubling.
constexpr double restarts = 0.2;
/// The problem of blocks is small, so new parents help more than a longer anneal.
constexpr double fusion_attempts = 0.05;
/// Merging keeps each region that gains, so brief attempts add up.
constexpr double brief_attempts = 0.1;

}  // namespace

QuboPlan::QuboPlan(const Qubo& problem, const Recovered* recovered)
    : landscape_(std::make_unique<Landscape>(problem.tamed(), Qubo::enumerable)) {
    solve_outright(problem);
    if (proven_) return;
    // What presolve solved only up to rounding is searched whole.
    if (landscape_->size() == 0) landscape_ = std::make_unique<Landscape>(problem.tamed(), 0);
    if (recovered != nullptr) enter_structured_walks(*recovered);
    if (landscape_->full_rows() != nullptr) {
        enter_dense_walks();
    } else {
        enter_sparse_walks();
    }
}

void QuboPlan::solve_outright(const Qubo& problem) {
    proven_ = landscape_->presolve().proves();
    if (const std::optional<Quadratic>& input = problem.small_input(); input && !proven_) {
        const Enumerated found = enumerate(*input);
        outright_ = found.best;
        proven_ = found.is_proven;
    } else if (landscape_->size() == 0) {
        outright_ = landscape_->presolve().expand({});
    }
    // Where the given weights drown each other, only sums of whole units are trusted with a proof.
    if (proven_ && Profile(problem).drowns_weights) proven_ = Profile(problem.tamed()).noise == 0;
}

Work QuboPlan::work_between_first_turns() const {
    // Each is about one first attempt, which takes far longer in lanes than for a single replica.
    constexpr Work dense_work_per_variable = 200;
    constexpr Work sparse_passes = 20;
    return landscape_->full_rows() != nullptr ? dense_work_per_variable * landscape_->size()
                                              : sparse_passes * landscape_->pass_work();
}

void QuboPlan::enter_structured_walks(const Recovered& recovered) {
    OneHot one_hot = one_hot_of(recovered, landscape_->presolve());
    if (one_hot.groups.empty()) return;
    assignment_ = find_assignment(landscape_->qubo(), one_hot);
    if (!assignment_) {
        groups_ = pack_groups(*landscape_, std::move(one_hot.groups));
        enter({.name = "one-hot anneal",
               .share = leading_share,
               .growth = long_attempts,
               .lineage = Lineage::own,
               .make = [this](auto& on) { return make_group_anneal(on, *groups_); }});
        return;
    }
    tour_ = find_tour(*assignment_);
    if (tour_) {
        enter({.name = "tour search",
               .share = leading_share,
               .growth = long_attempts,
               .lineage = Lineage::own,
               .make = [this](auto& on) { return make_tour_search(on, *tour_); }});
    }
    enter({.name = "swap anneal",
           .share = tour_ ? plain_share : leading_share,  // swaps are poor moves on a tour
           .growth = restarts,
           .lineage = Lineage::own,
           .make = [this](auto& on) { return make_swap_anneal(on, *assignment_); }});
}

void QuboPlan::enter_dense_walks() {
    const Profile& profile = landscape_->profile();
    relaxed_ = relax_low_rank(landscape_->qubo());
    if (relaxed_) {
        enter({.name = "core search",
               .share = 2 * leading_share,
               .growth = brief_attempts,
               .lineage = Lineage::own,
               .make = [this](auto& on) { return make_core_search(on, *relaxed_); }});
    }
    // Bifurcation follows the mean field, which is the truer the more variables there are. One
    // strong mode makes it swing to and fro as a whole.
    const double thousands = static_cast<double>(landscape_->size()) / 1000;
    const WalkPlan bifurcation{.name = "bifurcation",
                               .share = std::clamp(thousands * thousands, 0.3, 2 * leading_share),
                               .growth = restarts,
                               .lineage = Lineage::own,
                               .make = make_bifurcation};
    const bool bifurcates = !profile.has_common_penalty;
    if (bifurcates && bifurcation.share > plain_share) enter(bifurcation);
    enter({.name = "anneal",
           .share = plain_share,
           .growth = restarts,
           .lineage = Lineage::own,
           .make = [](auto& on) { return make_replica_anneal(on, Start::fresh); }});
    enter({.name = "reheating",
           .share = 1.5,    // it spends no time on ordering random bits
           .growth = 0.03,  // many brief attempts try more members and temperatures
           .lineage = Lineage::elite,
           .make = [](auto& on) { return make_replica_anneal(on, Start::reheated); }});
    // Tabu search climbs over such a penalty and comes straight down, where an anneal freezes.
    const bool tabu_leads = profile.has_common_penalty && !assignment_;
    enter({.name = "tabu search",
           .share = tabu_leads ? leading_share : 1.2,  // no temperature can mislead it
           .growth = 0.1,  // it gains more from a new cross of parents than from going on
           .lineage = Lineage::elite,
           .make = make_tabu_search});
    // With more strong couplings to a row than this, all variables would fuse into a few blocks.
    constexpr double fusible_degree = 12;
    if (profile.effective_degree < fusible_degree) {
        enter({.name = "fusion",
               .share = plain_share,
               .growth = fusion_attempts,
               .lineage = Lineage::elite,
               .make = make_fusion});
    }
    if (bifurcates && bifurcation.share <= plain_share) enter(bifurcation);
}

void QuboPlan::enter_sparse_walks() {
    // Where rows are long, all that differs between two solutions hangs together.
    const bool fuses = landscape_->profile().effective_degree < 16;
    const auto anneals = [fuses](Start start) {
        return [=](const Landscape& on) {
            return fuses ? make_fused_anneals(on, start) : make_lane_anneal(on, start);
        };
    };
    if (fuses) {
        enter({.name = "fused anneals",
               .share = 0.5,  // on a lattice they are far the best, and soon earn more
               .growth = long_attempts,
               .lineage = Lineage::own,
               .make = anneals(Start::fresh)});
    }
    enter({.name = "population anneal",
           .share = plain_share,
           .growth = 1.2,  // its replicas are restarts already, so slower cooling adds the most
           .lineage = Lineage::own,
           .make = [](const Landscape& on) { return make_lane_anneal(on, Start::fresh); }});
    enter({.name = "reheating",
           .share = 0.5,  // below the anneals, whose results it needs
           .growth = brief_attempts,
           .lineage = Lineage::elite,
           .make = anneals(Start::reheated)});
    enter({.name = "fusion",
           .share = fuses ? 0.2 : 0.06,  // it can only recombine what the others find
           .growth = fusion_attempts,
           .lineage = Lineage::elite,
           .make = make_fusion});
    enter({.name = "crossing",
           .share = 0.15,  // like reheating, with a longer reach and longer odds
           .growth = brief_attempts,
           .lineage = Lineage::elite,
           .make = anneals(Start::crossed)});
}

}  // namespace qals
