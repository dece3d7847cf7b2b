// A long symmetric tour has two workers. Chained Lin-Kernighan kicks one tour and repairs it, over
// and over, and gains at once. A population bred by edge assembly first takes time in proportion to
// n^2, but then does better, so it joins late and gets most of the time. Each of the two keeps all
// threads at work on one tour or one population.

#include "engine/portfolio.hpp"
#include "engine/tour/tour_population.hpp"

namespace qals {
namespace {

/// Every thread repeats the changes of all, so that beyond this number they gain little.
constexpr unsigned most_tour_threads = 16;

/// Several threads shorten one tour at once. Each works on a copy for a while, and then all make
/// everyone's changes in the same order, dropping the few that no longer fit.
class ChainedLinKernighan final : public Worker {
public:
    ChainedLinKernighan(std::shared_ptr<SharedMap> shared, std::uint64_t seed)
        : shared_(std::move(shared)),
          map_(shared_->map),
          seed_(seed),
          known_(identity_permutation(map_.size())) {}

    /// The work is that of the busiest thread.
    Effort advance(Work budget, const Listener& listener) override {
        const StopFlag& stop = listener.stop;
        // The nodes' own order is an answer already, should time run out before the first step.
        if (budget == 0 && copies_.empty()) listener.solution({.order = map_.order_of(known_)});
        if (budget == 0 || !shared_->prepare(stop)) return {};
        const Int128 before = copies_.empty() ? map_.length(known_) : length_;
        if (copies_.empty()) {
            Rng rng(seed_);
            const Permutation greedy =
                with_clusters_in_order(map_, greedy_tour(map_, 0, rng), seed_, stop);
            begin(map_.length(greedy) < before ? greedy : known_);
        }

        budget = std::max(budget, SharedMap::shortest_turn);
        shared_->team.run([&](std::size_t k) { explore(copies_[k], budget, stop); });
        shared_->team.run([&](std::size_t k) { catch_up(copies_[k]); });
        length_ -= copies_.front().gain;
        assert(length_ == map_.length(tour().order()));
        if (length_ < before) listener.solution({.order = map_.order_of(tour().order())});

        Effort total;
        for (Copy& copy : copies_) {
            const Effort effort = copy.search.take_effort();
            total = {std::max(total.work, effort.work), total.updates + effort.updates};
        }
        return total;
    }

    void adopt(const Solution& solution) override {
        known_ = map_.cycle_of(shared_->tsp.ends.fitted(solution.order));
        if (!copies_.empty() && map_.length(known_) < length_) replace(known_);
    }

    void transfer(Archive& archive) override {
        bool is_begun = !copies_.empty();
        archive(known_, is_begun);
        Archive::require(is_cycle_of(known_, map_.size()));
        if (!is_begun) return;
        shared_->prepare(StopFlag());
        if (copies_.empty()) begin(known_);
        Permutation order = tour().order();
        std::uint64_t threads = copies_.size();
        archive(order, threads);
        Archive::require(threads == copies_.size() && is_cycle_of(order, map_.size()));
        if (archive.loading()) replace(order);
        for (Copy& copy : copies_) archive(copy.search, copy.rng);
    }

private:
    /// Moves that are made together or not at all.
    struct Transaction {
        std::size_t end;  ///< in the journal; it begins where the one before it ends
        Int128 gain;
    };
    struct alignas(128) Copy {  // threads must not share a cache line
        LinKernighan search;
        Rng rng;
        std::vector<TwoOpt> moves = {};
        std::vector<Transaction> changes = {};
        Int128 gain = 0;
    };

    [[nodiscard]] const BlockTour& tour() const { return copies_.front().search.tour(); }

    void begin(const Permutation& cycle) {
        for (std::size_t k = 0; k < shared_->threads; ++k) {
            copies_.push_back({LinKernighan(map_, cycle), Rng(derive_seed(seed_, k))});
        }
        for (Variable node = 0; node < cycle.size(); ++node) wake(node);
        length_ = map_.length(cycle);
    }

    /// Wakes the nodes whose neighbours change.
    void replace(const Permutation& cycle) {
        const Links links = links_of(cycle);
        for (Variable node = 0; node < links.size(); ++node) {
            const auto stays = [&](bool side) {
                return has_link(links[node], tour().step(node, side));
            };
            if (!stays(true) || !stays(false)) wake(node);
        }
        for (Copy& copy : copies_) copy.search.assign(cycle);
        length_ = map_.length(cycle);
    }

    /// Near nodes have near numbers, so each thread gets a region.
    void wake(Variable node) { copies_[node * copies_.size() / map_.size()].search.wake(node); }

    static void explore(Copy& copy, Work budget, const StopFlag& stop) {
        LinKernighan& search = copy.search;
        copy.changes.clear();
        while (search.work() < budget && !stop.raised()) {
            const std::size_t before = search.journal().size();
            const Int128 gain =
                search.is_idle() ? search.kick(copy.rng, stop).value_or(0) : search.improve_next();
            if (search.journal().size() > before)
                copy.changes.push_back({search.journal().size(), gain});
        }
        copy.moves = search.journal();
    }

    void catch_up(Copy& copy) const {
        // The first thread's changes come first, so it has them already.
        const bool leads = &copy == &copies_.front();
        if (!leads) copy.search.undo(0);
        copy.gain = 0;
        for (const Copy& author : copies_) {
            std::size_t begin = 0;
            for (const Transaction& change : author.changes) {
                const auto moves = std::span(author.moves).subspan(begin, change.end - begin);
                begin = change.end;
                if ((leads && &author == &copy) || copy.search.copy(moves)) {
                    copy.gain += change.gain;
                } else if (&author == &copy) {
                    copy.search.wake(moves.front().a);
                }
            }
        }
        copy.search.clear_journal();
    }

    std::shared_ptr<SharedMap> shared_;
    const TourMap& map_;
    std::uint64_t seed_;
    Permutation known_;         ///< the latest cycle from outside
    std::vector<Copy> copies_;  ///< one for each thread, from the first turn on
    Int128 length_ = 0;
};

}  // namespace

MakeWorker tour_workers(const Tsp& problem, unsigned threads) {
    const auto shared = std::make_shared<SharedMap>(problem, std::min(threads, most_tour_threads));
    const auto kicks = [shared](Seat seat) {
        return std::make_unique<ChainedLinKernighan>(shared, seat.seed);
    };
    const auto breeding = [shared](Seat seat) {
        return std::make_unique<TourPopulation>(shared, seat.seed);
    };
    constexpr double breeding_share = 12;  // to the kicks' 1
    // About what the population needs to catch up, so that a shorter run goes to the kicks alone.
    const Work head_start = 40 * problem.size() * problem.size() / shared->threads;
    return portfolio_of({{"Lin-Kernighan with Or-opt", 1, kicks},
                         {"edge assembly", breeding_share, breeding, head_start}},
                        Portfolio::Shares::fixed);
}

}  // namespace qals
