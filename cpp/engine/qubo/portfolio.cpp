#include "engine/qubo/portfolio.hpp"

#include <utility>

#include "engine/qubo/fusion.hpp"
#include "engine/qubo/lane_anneal.hpp"
#include "engine/qubo/replica_walks.hpp"
#include "engine/qubo/swap_anneal.hpp"

namespace qals {
namespace {

constexpr std::size_t enumerable = 20;  // a few milliseconds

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

void Portfolio::enter_structured_walks() {
    OneHot one_hot = find_one_hot(landscape_);
    if (one_hot.groups.empty()) return;
    assignment_ = find_assignment(landscape_.qubo(), one_hot);
    if (!assignment_) {
        groups_ = pack_groups(landscape_, std::move(one_hot.groups));
        entrants_.push_back({"one-hot anneal", 4, 0.4, true, [this] {
                                 return make_lane_anneal(landscape_, *groups_, Start::fresh);
                             }});
        return;
    }
    tour_ = find_tour(*assignment_);
    if (tour_) {
        entrants_.push_back(
            {"tour search", 4, 0.4, true, [this] { return make_tour_search(landscape_, *tour_); }});
    }
    entrants_.push_back({"swap anneal", tour_ ? 1.0 : 4.0, 0.2, true,
                         [this] { return make_swap_anneal(landscape_, *assignment_); }});
}

void Portfolio::enter_dense_walks() {
    const Landscape& land = landscape_;
    const auto anneal = [&](Start start) {
        return [&land, start] { return make_replica_anneal(land, start); };
    };
    const auto size = static_cast<double>(land.size());
    const bool has_common_penalty = land.profile().has_common_penalty;
    entrants_.push_back({"anneal", 1, 0.3, true, anneal(Start::fresh)});
    entrants_.push_back({"reheating", 1, 0.1, false, anneal(Start::reheated)});
    if (10 * land.mean_degree() < size) {
        entrants_.push_back({"population anneal", 2, 0.5, true, [&] {
                                 return make_lane_anneal(land, land.lane_rows(), Start::fresh);
                             }});
    }
    entrants_.push_back({"tabu search", has_common_penalty && !assignment_ ? 4.0 : 0.5, 0.05, false,
                         [&] { return make_tabu_search(land); }});
    if (land.profile().effective_degree < 12) {
        entrants_.push_back({"fusion", 1, 0.05, false, [&] { return make_fusion(land); }});
    }
    // One strong mode makes bifurcation swing to and fro as a whole.
    if (!has_common_penalty) {
        entrants_.push_back({"bifurcation", 1, 0.3, true, [&] { return make_bifurcation(land); }});
    }
}

void Portfolio::enter_sparse_walks() {
    const Landscape& land = landscape_;
    const auto lanes = [&](Start start) {
        return [&land, start] { return make_lane_anneal(land, land.lane_rows(), start); };
    };
    entrants_.push_back({"population anneal", 1, 0.7, true, lanes(Start::fresh)});
    entrants_.push_back({"fusion", 0.2, 0.05, false, [&] { return make_fusion(land); }});
    entrants_.push_back({"short anneals", 0.4, 0.08, true, lanes(Start::fresh)});
    entrants_.push_back({"reheating", 0.3, 0.1, false, lanes(Start::reheated)});
}

}  // namespace qals
