// A long symmetric tour has two workers. Chained Lin-Kernighan gains at once. A population bred by
// edge assembly first takes time in proportion to n^2, but then does better, so it joins late and
// gets most of the time. Each of the two keeps all threads at work on one tour or one population.

#include <utility>

#include "engine/engine.hpp"
#include "engine/portfolio.hpp"
#include "engine/tour/cluster_tour.hpp"
#include "engine/tour/greedy_tour.hpp"
#include "engine/tour/shared_tour.hpp"
#include "engine/tour/tour_population.hpp"

namespace qals {
namespace {

/// Every thread repeats the changes of all, so that beyond this number they gain little.
constexpr unsigned most_tour_threads = 16;
/// The threads meet twice in a turn, which a shorter one would not repay.
constexpr Work shortest_turn = 200 * microsecond;

/// What the two workers share.
struct Atlas {
    Atlas(const Tsp& given, unsigned count) : tsp(given), threads(count), team(count), map(given) {}

    /// False if a stop came before the neighbour lists were ready.
    bool prepare(const StopFlag& stop) {
        return is_ready = is_ready || map.find_candidates(team, stop);
    }

    const Tsp& tsp;
    unsigned threads;
    ThreadTeam team;
    TourMap map;
    bool is_ready = false;
};

class ChainedLinKernighan final : public Worker {
public:
    ChainedLinKernighan(std::shared_ptr<Atlas> atlas, std::uint64_t seed)
        : atlas_(std::move(atlas)),
          map_(atlas_->map),
          seed_(seed),
          known_(identity_permutation(map_.size())) {}

    Effort advance(Work budget, const Listener& listener) override {
        // The nodes' own order is an answer already, should time run out before the first step.
        if (budget == 0 && !tour_) listener.solution({.order = map_.order_of(known_)});
        if (budget == 0 || !atlas_->prepare(listener.stop)) return {};
        const Int128 before = tour_ ? tour_->length() : map_.length(known_);
        if (!tour_) {
            Rng rng(seed_);
            const Permutation greedy =
                with_clusters_in_order(map_, greedy_tour(map_, 0, rng), seed_, listener.stop);
            tour_.emplace(map_, map_.length(greedy) < before ? greedy : known_, atlas_->threads,
                          seed_);
        }
        const Effort effort =
            tour_->advance(std::max(budget, shortest_turn), atlas_->team, listener.stop);
        if (tour_->length() < before) listener.solution({.order = map_.order_of(tour_->cycle())});
        return effort;
    }

    void adopt(const Solution& solution) override {
        known_ = map_.cycle_of(atlas_->tsp.ends.fitted(solution.order));
        if (tour_ && map_.length(known_) < tour_->length()) tour_->replace(known_);
    }

    void transfer(Archive& archive) override {
        bool is_begun = tour_.has_value();
        archive(known_, is_begun);
        Archive::require(is_cycle_of(known_, map_.size()));
        if (!is_begun) return;
        atlas_->prepare(StopFlag());
        if (!tour_) tour_.emplace(map_, known_, atlas_->threads, seed_);
        archive(*tour_);
    }

private:
    std::shared_ptr<Atlas> atlas_;
    const TourMap& map_;
    std::uint64_t seed_;
    Permutation known_;  ///< the latest cycle from outside
    std::optional<SharedTour> tour_;
};

class EdgeAssemblySearch final : public Worker {
public:
    EdgeAssemblySearch(std::shared_ptr<Atlas> atlas, std::uint64_t seed)
        : atlas_(std::move(atlas)), population_(atlas_->map, atlas_->threads, seed) {}

    Effort advance(Work budget, const Listener& listener) override {
        if (!atlas_->prepare(listener.stop)) return {};
        const Effort effort =
            population_.advance(std::max(budget, shortest_turn), atlas_->team, listener.stop);
        const TourPopulation::Member& best = *population_.best();
        if (std::exchange(reported_, best.length) != best.length) {
            listener.solution({.order = atlas_->map.order_of(walk_along(best.links))});
        }
        return effort;
    }

    void transfer(Archive& archive) override { archive(population_, reported_); }

private:
    std::shared_ptr<Atlas> atlas_;
    TourPopulation population_;
    Int128 reported_ = -1;  ///< the length of the last tour that the listener heard of
};

}  // namespace

MakeWorker tour_workers(const Tsp& problem, unsigned threads) {
    const auto atlas = std::make_shared<Atlas>(problem, std::min(threads, most_tour_threads));
    const auto kicks = [atlas](Seat seat) {
        return std::make_unique<ChainedLinKernighan>(atlas, seat.seed);
    };
    const auto breeding = [atlas](Seat seat) {
        return std::make_unique<EdgeAssemblySearch>(atlas, seat.seed);
    };
    const Work head_start = 40 * problem.size() * problem.size() / atlas->threads;
    return portfolio_of(
        {{"Lin-Kernighan with Or-opt", 1, kicks}, {"edge assembly", 12, breeding, head_start}},
        Portfolio::Shares::fixed);
}

}  // namespace qals
