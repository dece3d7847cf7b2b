// Iterated local search, for the tours that Lin-Kernighan does not take: small ones, asymmetric
// ones, and those with missing roads or vastly unequal distances. Each step kicks the accepted tour
// by a double bridge and descends. A longer tour is accepted up to a random threshold, which falls
// to zero and starts again.

#include "engine/engine.hpp"

#include "engine/tour/road_finder.hpp"
#include "engine/tour/tour_descent.hpp"

namespace qals {
namespace {

class IteratedDescent final : public Worker {
public:
    /// `roads` is null if no road is missing.
    IteratedDescent(const Tsp& given, std::shared_ptr<const TspNeighbours> neighbours,
                    std::shared_ptr<const Roads> roads, std::uint64_t seed)
        : given_(given),
          neighbours_(std::move(neighbours)),
          roads_(std::move(roads)),
          problem_(neighbours_->problem),
          rng_(seed),
          best_(nearest_neighbour_tour(problem_, random_permutation(rng_, problem_.size()))),
          best_length_(problem_.score(best_)),
          descent_(*neighbours_, best_),
          accepted_(best_),
          accepted_length_(descent_.length()),
          cycle_(problem_.size()) {
        measure_best();
    }

    Effort advance(Work budget, const Listener& listener) override {
        const StopFlag& stop = listener.stop;
        Effort effort;
        while (effort.work < budget && !stop.raised()) {
            descent_.reset(accepted_, accepted_length_);
            if (std::exchange(unpolished_, false)) {
                descent_.wake_all();
            } else {
                kick();
            }
            effort += descent_.descend(stop);
            if (roads_) effort += mend(stop);
            // Uneven lengths are added up afresh.
            if (neighbours_->uneven) effort.work += 6 * problem_.size();
            effort.work += 200 + problem_.size() / 2;
            accept_or_not();
        }
        if (std::exchange(has_news_, false)) listener.solution({.order = order_of(given_, best_)});
        const bool is_only_tour = problem_.size() <= (neighbours_->symmetric ? 3U : 2U);
        if (is_only_tour) listener.nothing_better(Proof::exact, 1);
        return effort;
    }

    void adopt(const Solution& solution) override {
        if (!keep_if_best(cycle_of(given_, solution.order))) return;
        accepted_ = Tour(best_);
        accepted_length_ = best_length_.to_double();
        unpolished_ = true;
    }

    [[nodiscard]] std::string description() const override {
        return neighbours_->symmetric ? "2-opt and Or-opt" : "Or-opt, keeping directions";
    }

    void transfer(Archive& archive) override {
        Permutation order = accepted_.order();
        archive(rng_, best_, order, accepted_length_, unpolished_, kicks_, cycle_, has_news_);
        Archive::require(best_.size() == problem_.size() && order.size() == problem_.size());
        accepted_ = Tour(order);
        best_length_ = problem_.score(best_);
        measure_best();
    }

private:
    /// A double bridge among nearby positions, which no single move of the descent undoes.
    void kick() {
        const Tour& tour = descent_.tour();
        constexpr std::size_t longest_stretch = 30;  // so that the repair stays local
        const auto reach = std::clamp<std::size_t>((tour.size() - 1) / 3, 1, longest_stretch);
        std::array<Variable, 4> cuts{below(rng_, static_cast<Variable>(tour.size()))};
        for (std::size_t k = 1; k < cuts.size(); ++k) {
            cuts[k] = tour.after(cuts[k - 1], 1 + below(rng_, reach));
        }
        descent_.exchange(cuts[0], cuts[1], cuts[2]);
        if (tour.size() > 3) descent_.exchange(cuts[0], cuts[1], cuts[3]);
    }

    [[nodiscard]] bool misses_a_road(const Permutation& tour) const {
        for (std::size_t stop = 0; stop < tour.size(); ++stop) {
            if (problem_.leg(tour, stop) == neighbours_->tamed.missing()) return true;
        }
        return false;
    }

    /// Now and then tries to close the gaps that a descent has left: often while no whole tour is
    /// known, and after that only to reach tours that kicks do not.
    Effort mend(const StopFlag& stop) {
        const unsigned kicks_per_try = misses_a_road(accepted_.order()) ? 8 : 128;
        if (below(rng_, kicks_per_try) != 0 || !misses_a_road(descent_.tour().order())) return {};
        // Nothing tells how long it will take, so each length up to a limit gets the same time.
        constexpr Work least_per_city = 100;
        constexpr unsigned longest = 1U << 10;
        const Work budget = least_per_city * problem_.size() << std::countr_zero(rng_() | longest);
        Permutation order = descent_.tour().order();
        Effort effort{mend_tour(*roads_, order, budget, rng_, stop), 0};
        descent_.reset(Tour(order), problem_.score(order).to_double());
        descent_.wake_all();
        return effort += descent_.descend(stop);
    }

    void measure_best() {
        typical_leg_ = std::abs(best_length_.to_double()) / static_cast<double>(problem_.size());
        if (!neighbours_->uneven) return;
        std::vector<double> legs;
        for (std::size_t stop = 0; stop < best_.size(); ++stop) {
            const double leg = problem_.leg(best_, stop);
            if (leg != 0 && leg != neighbours_->tamed.missing()) legs.push_back(std::abs(leg));
        }
        typical_leg_ = legs.empty() ? 0 : median(legs);
    }

    /// Threshold acceptance that cools over cycles of growing length, in units of a typical leg.
    void accept_or_not() {
        if (++kicks_ >= cycle_) {
            kicks_ = 0;
            cycle_ += cycle_ / 2;
        }
        const double warmth = 1 - static_cast<double>(kicks_) / static_cast<double>(cycle_);
        const double allowed = uniform(rng_) * warmth * typical_leg_;
        if (neighbours_->uneven) return accept_exactly(allowed);
        if (descent_.length() > accepted_length_ + allowed) return;
        accepted_ = descent_.tour();
        accepted_length_ = descent_.length();
        if (accepted_length_ < best_length_.to_double() - neighbours_->noise) {
            keep_if_best(accepted_.order());
            accepted_length_ = problem_.score(accepted_.order()).to_double();
        }
    }

    void accept_exactly(double allowed) {
        const Value length = problem_.score(descent_.tour().order());
        if (length.minus(problem_.score(accepted_.order())) > allowed) return;
        accepted_ = descent_.tour();
        accepted_length_ = length.to_double();
        if (length < best_length_) keep_if_best(accepted_.order());
    }

    bool keep_if_best(const Permutation& order) {
        const Value length = problem_.score(order);
        if (!(length < best_length_)) return false;
        best_ = order;
        best_length_ = length;
        measure_best();
        has_news_ = true;
        return true;
    }

    const Tsp& given_;
    std::shared_ptr<const TspNeighbours> neighbours_;
    std::shared_ptr<const Roads> roads_;
    const Tsp& problem_;
    Rng rng_;
    Permutation best_;
    Value best_length_;
    double typical_leg_ = 0;  ///< of the best tour
    TourDescent descent_;
    Tour accepted_;
    double accepted_length_;
    bool unpolished_ = true;
    bool has_news_ = true;
    std::uint64_t kicks_ = 0;
    std::uint64_t cycle_;
};

}  // namespace

MakeWorker iterated_descent(const Tsp& problem) {
    const auto neighbours = std::make_shared<const TspNeighbours>(problem);
    const bool misses_roads = neighbours->tamed.missing() != Tsp::no_road;
    const auto roads =
        misses_roads ? std::make_shared<const Roads>(neighbours->round_trip) : nullptr;
    return [&problem, neighbours, roads](Seat seat) {
        return std::make_unique<IteratedDescent>(problem, neighbours, roads, seat.seed);
    };
}

}  // namespace qals
