#include "engine/qubo/portfolio.hpp"

#include <utility>

#include "engine/qubo/fusion.hpp"
#include "engine/qubo/lane_anneal.hpp"
#include "engine/qubo/replica_walks.hpp"
#include "engine/qubo/swap_anneal.hpp"

namespace qals {
namespace {

constexpr std::size_t enumerable = 20;  // a few milliseconds

template <Start start>
std::unique_ptr<Walk> in_lanes(const Landscape& landscape) {
    return make_lane_anneal(landscape, landscape.lane_rows(), start);
}

template <Start start>
std::unique_ptr<Walk> as_one_replica(const Landscape& landscape) {
    return make_replica_anneal(landscape, start);
}

}  // namespace

Portfolio::Portfolio(const Qubo& problem) : landscape_(problem, enumerable) {
    if (landscape_.size() == 0) return;
    enter_structured_walks();
    if (landscape_.full_rows() != nullptr) {
        enter_dense_walks();
    } else {
        enter_sparse_walks();
    }
}

Work Portfolio::work_between_first_turns() const {
    // A first attempt in lanes takes far longer than one of a single replica.
    return landscape_.full_rows() != nullptr ? 200 * landscape_.size()
                                             : 25 * landscape_.pass_work();
}

void Portfolio::enter_structured_walks() {
    OneHot one_hot = find_one_hot(landscape_);
    if (one_hot.groups.empty()) return;
    assignment_ = find_assignment(landscape_.qubo(), one_hot);
    if (!assignment_) {
        groups_ = pack_groups(landscape_, std::move(one_hot.groups));
        const auto make = [this](auto& on) { return make_lane_anneal(on, *groups_, Start::fresh); };
        enter({"one-hot anneal", 4, 0.4, Lineage::own, make});
        return;
    }
    tour_ = find_tour(*assignment_);
    if (tour_) {
        const auto make = [this](auto& on) { return make_tour_search(on, *tour_); };
        enter({"tour search", 4, 0.4, Lineage::own, make});
    }
    const auto make = [this](auto& on) { return make_swap_anneal(on, *assignment_); };
    enter({"swap anneal", tour_ ? 1.0 : 4.0, 0.2, Lineage::own, make});
}

void Portfolio::enter_dense_walks() {
    const Profile& profile = landscape_.profile();
    enter({"anneal", 1, 0.2, Lineage::own, as_one_replica<Start::fresh>});
    enter({"reheating", 1.5, 0.03, Lineage::elite, as_one_replica<Start::reheated>});
    // Tabu search climbs over such a penalty and comes straight down, where an anneal freezes.
    const double tabu_share = profile.has_common_penalty && !assignment_ ? 4 : 1.2;
    enter({"tabu search", tabu_share, 0.1, Lineage::elite, make_tabu_search});
    if (profile.effective_degree < 12) enter({"fusion", 1, 0.05, Lineage::elite, make_fusion});
    // One strong mode makes bifurcation swing to and fro as a whole.
    if (!profile.has_common_penalty)
        enter({"bifurcation", 0.8, 0.2, Lineage::own, make_bifurcation});
}

void Portfolio::enter_sparse_walks() {
    enter({"population anneal", 1, 0.7, Lineage::own, in_lanes<Start::fresh>});
    enter({"fusion", 0.2, 0.05, Lineage::elite, make_fusion});
    enter({"short anneals", 0.4, 0.08, Lineage::own, in_lanes<Start::fresh>});
    enter({"reheating", 0.7, 0.02, Lineage::elite, in_lanes<Start::reheated>});
}

}  // namespace qals
