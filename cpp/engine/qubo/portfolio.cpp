#include "engine/qubo/portfolio.hpp"

#include <utility>

#include "engine/qubo/fusion.hpp"
#include "engine/qubo/lane_anneal.hpp"
#include "engine/qubo/replica_walks.hpp"
#include "engine/qubo/swap_anneal.hpp"
#include "model/gray_code.hpp"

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

template <Start start>
std::unique_ptr<Walk> in_lanes(const Landscape& landscape) {
    return make_lane_anneal(landscape, landscape.lane_rows(), start);
}

template <Start start>
std::unique_ptr<Walk> as_one_replica(const Landscape& landscape) {
    return make_replica_anneal(landscape, start);
}

}  // namespace

Portfolio::Portfolio(const Qubo& problem, const Recovered* recovered)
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

void Portfolio::solve_outright(const Qubo& problem) {
    proven_ = landscape_->presolve().proves();
    if (const std::optional<Quadratic>& input = problem.small_input(); input && !proven_) {
        GrayCode code(*input, 1);
        code.finish();
        outright_ = code.best();
        proven_ = code.is_exact();
    } else if (landscape_->size() == 0) {
        outright_ = landscape_->presolve().expand({});
    }
    // Where the given weights drown each other, only sums of whole units are trusted with a proof.
    if (proven_ && Profile(problem).drowns_weights) proven_ = Profile(problem.tamed()).noise == 0;
}

Work Portfolio::work_between_first_turns() const {
    // Each is about one first attempt, which takes far longer in lanes than for a single replica.
    constexpr Work dense_work_per_variable = 200;
    constexpr Work sparse_passes = 25;
    return landscape_->full_rows() != nullptr ? dense_work_per_variable * landscape_->size()
                                              : sparse_passes * landscape_->pass_work();
}

void Portfolio::enter_structured_walks(const Recovered& recovered) {
    OneHot one_hot = one_hot_of(recovered, landscape_->presolve());
    if (one_hot.groups.empty()) return;
    assignment_ = find_assignment(landscape_->qubo(), one_hot);
    if (!assignment_) {
        groups_ = pack_groups(*landscape_, std::move(one_hot.groups));
        enter({.name = "one-hot anneal",
               .share = leading_share,
               .growth = long_attempts,
               .lineage = Lineage::own,
               .make = [this](auto& on) { return make_lane_anneal(on, *groups_, Start::fresh); }});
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

void Portfolio::enter_dense_walks() {
    const Profile& profile = landscape_->profile();
    enter({.name = "anneal",
           .share = plain_share,
           .growth = restarts,
           .lineage = Lineage::own,
           .make = as_one_replica<Start::fresh>});
    enter({.name = "reheating",
           .share = 1.5,    // it spends no time on ordering random bits
           .growth = 0.03,  // many brief attempts try more members and temperatures
           .lineage = Lineage::elite,
           .make = as_one_replica<Start::reheated>});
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
    // One strong mode makes bifurcation swing to and fro as a whole.
    if (profile.has_common_penalty) return;
    enter({.name = "bifurcation",
           .share = 0.8,  // it suits fewer problems than the others, and earns more where it does
           .growth = restarts,
           .lineage = Lineage::own,
           .make = make_bifurcation});
}

void Portfolio::enter_sparse_walks() {
    enter({.name = "population anneal",
           .share = plain_share,
           .growth = 0.7,  // its lanes are restarts already, so only slower cooling adds anything
           .lineage = Lineage::own,
           .make = in_lanes<Start::fresh>});
    enter({.name = "fusion",
           .share = 0.2,  // it can only recombine what the others find
           .growth = fusion_attempts,
           .lineage = Lineage::elite,
           .make = make_fusion});
    enter({.name = "short anneals",
           .share = 0.4,    // they seldom win, but supply fusion's parents
           .growth = 0.08,  // which must be many and unlike
           .lineage = Lineage::own,
           .make = in_lanes<Start::fresh>});
    enter({.name = "reheating",
           .share = 0.7,    // below the anneal, whose results it needs
           .growth = 0.02,  // merging keeps each region that gains, so brief attempts add up
           .lineage = Lineage::elite,
           .make = in_lanes<Start::reheated>});
}

}  // namespace qals
