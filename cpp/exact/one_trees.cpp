// Held and Karp's bound for tours. A round trip is a spanning tree and one more road out of its
// first city, and a path is a spanning tree alone. So the lightest of those is a bound. It stays
// one if each city has a penalty for its roads and is refunded for the two that a tour has, and
// subgradient steps on the penalties bring it to about 1% of the optimum. On an asymmetric map the
// trees ignore directions, and a city has one penalty for being left and one for being entered.
//
// The steps use trees among a few short roads, which are quick but prove nothing. Only a tree over
// all pairs of cities is reported, and its roads then join the short ones.

#include <algorithm>
#include <cmath>

#include "base/magnitudes.hpp"
#include "exact/certain_bound.hpp"
#include "exact/exact_solver.hpp"
#include "exact/spanning_trees.hpp"
#include "model/kd_tree.hpp"

namespace qals::trees {
namespace {

class OneTrees final : public Worker {
public:
    explicit OneTrees(const Tsp& tsp) : tsp_(tsp) {
        for (Variable k = 0; k < n_; ++k) number_[order_[k]] = k;
        for (Variable k = 1; k < n_; ++k) from_first_.push_back(full_.road(0, k));
        full_.begin();
    }

    Effort advance(Work budget, const Listener& listener) override {
        Work work = 0;
        while (work < budget && state() != State::finished && !listener.stop.raised()) {
            if (surveyed_ < n_) {
                work += add_short_roads(surveyed_++);
            } else if (full_.is_growing()) {
                work += full_.grow();
                if (!full_.is_growing()) work += certify(listener);
            } else {
                work += ascend();
            }
        }
        return {work};
    }

    [[nodiscard]] State state() const override {
        return is_finished_ ? State::finished : State::ready;
    }

    void transfer(Archive& archive) override {
        archive(penalties_.values, penalties_.entries, directions_, roads_, surveyed_, typical_,
                step_, period_, steps_, best_, best_before_, is_whole_, is_finished_);
        Archive::require(penalties_.values.size() == n_ + penalties_.entries);
        archive(full_);
    }

private:
    /// The steps shrink through a period. Each period is twice as long as the last and begins with
    /// steps twice as large, so a short run has a fair bound and a long one mends far clusters.
    static constexpr std::uint64_t first_period = 64;
    static constexpr std::uint64_t last_period = 4096;

    /// The same pass learns whether a table is whole and symmetric.
    Work add_short_roads(Variable city) {
        constexpr std::size_t few = 4;  // a table has no quadrants to add, and gives twice as many
        Indices found;
        if (points_.empty()) {
            for (Variable to = 0; to < n_; ++to) {
                const double length = tsp_.distance(city, to);
                is_whole_ = is_whole_ && std::floor(length) == length;
                if (penalties_.entries == 0 && to < city && length != tsp_.distance(to, city)) {
                    penalties_.entries = n_;
                    penalties_.values = directions_ = std::vector<double>(2 * n_);
                }
                if (to != city && length != Tsp::no_road) found.push_back(to);
            }
            const auto last = found.begin() + std::min<std::ptrdiff_t>(2 * few, std::ssize(found));
            // Ties go to the following cities, or all would crowd to the first few.
            std::ranges::partial_sort(found, last, {}, [&](Variable to) {
                return std::pair(tsp_.distance(city, to), (to + n_ - city) % n_);
            });
            found.erase(last, found.end());
        } else {
            near_.add_surrounding(points_[order_[city]], order_[city], few,
                                  tsp_.distance.coordinates()->on_globe(), found);
        }
        for (const Variable to : found) roads_.push_back(full_.road(city, number_[to]));
        return points_.empty() ? 12 * n_ : 2500;
    }

    /// Adds a round trip's last road to `tree`. Returns the subgradient: how many more times each
    /// penalty is paid than refunded.
    std::vector<double> excess_of(std::vector<Road>& tree) const {
        const std::size_t entries = penalties_.entries;
        std::vector<double> excess(n_ + entries, entries == 0 ? -2 : -1);
        // A path's ends are refunded once less. A free end is where that helps the bound least.
        const auto end_at = [&](std::optional<Variable> given, std::size_t first) {
            const auto own = std::span(penalties_.values).subspan(first, n_);
            ++excess[first +
                     (given ? number_[*given] : std::ranges::min_element(own) - own.begin())];
        };
        if (tsp_.ends.open) {
            end_at(tsp_.ends.start, entries);
            end_at(tsp_.ends.end, 0);
        } else {
            const auto weight = [&](const Road& road) { return penalties_.weight(road); };
            tree.push_back(std::ranges::min(from_first_, {}, weight));
        }
        for (const Road& road : tree) {
            ++excess[road.from];
            ++excess[entries + road.to];
        }
        return excess;
    }

    Work certify(const Listener& listener) {
        std::vector<Road> tree = full_.roads();
        roads_.insert(roads_.end(), tree.begin(), tree.end());
        for (Road& road : roads_) {
            if (penalties_.entries == 0 && road.from > road.to) std::swap(road.from, road.to);
        }
        std::ranges::sort(roads_);
        roads_.erase(std::ranges::unique(roads_).begin(), roads_.end());
        const bool is_spanning = tree.size() + 1 == n_;
        const std::vector<double> excess = excess_of(tree);

        // Rounded weights chose the tree. Each is off by a share of its length and its penalties.
        double size = 4 * static_cast<double>(n_) * Magnitudes(penalties_.values).largest;
        for (const Road& road : tree) size += std::abs(road.length);
        is_finished_ = !is_spanning || !std::isfinite(size);
        if (is_finished_) return 0;
        ExactSum sum;
        for (const Road& road : tree) sum.add(road.length);
        for (std::size_t k = 0; k < excess.size(); ++k)
            sum.add_product(penalties_.values[k], excess[k]);
        if (const std::optional<Value> bound = certain_bound(sum, few_roundings * size, is_whole_))
            listener.bound(*bound, Proof::exact);

        if (typical_ == 0) typical_ = typical_length();
        best_ = std::max(best_, sum.value().to_double());
        if (steps_ == period_) {
            constexpr double least_gain = 1e-5;
            is_finished_ =
                period_ == last_period || (period_ > 2 * first_period &&
                                           best_ - best_before_ <= least_gain * std::abs(best_));
            best_before_ = best_;
            period_ *= 2;
            steps_ = 0;
        }
        return 100 * roads_.size();
    }

    /// The unit of a step. Neither a toll on all roads nor a few vast ones change it.
    [[nodiscard]] double typical_length() const {
        const double least = std::ranges::min(roads_, {}, &Road::length).length;
        std::vector<double> beyond;
        for (const Road& road : roads_) {
            if (road.length > least) beyond.push_back(road.length - least);
        }
        return beyond.empty() ? std::abs(least) : median(beyond);
    }

    Work ascend() {
        // In units of the typical length. These did best on TSPLIB, and none is delicate.
        constexpr double first_step = 0.4;
        constexpr double last_step = 0.004;
        constexpr double decay = 6;       // a period shrinks the step by e to this power
        constexpr double momentum = 0.7;  // damps the zigzag between two trees
        if (steps_ == 0) step_ = first_step * static_cast<double>(period_) / first_period;
        std::vector<Road> tree = tree_among(roads_, penalties_, n_);
        const std::vector<double> excess = excess_of(tree);
        for (std::size_t k = 0; k < excess.size(); ++k) {
            directions_[k] = momentum * directions_[k] + (1 - momentum) * excess[k];
            penalties_.values[k] += step_ * typical_ * directions_[k];
        }
        step_ -= (step_ - last_step) * decay / static_cast<double>(period_);
        // Large steps exploit the roads that are left out, so those are fetched halfway too.
        if (++steps_ % (period_ / 2) == 0) full_.begin();
        return 35 * roads_.size();
    }

    const Tsp& tsp_;
    const std::size_t n_ = tsp_.size();
    /// None for a table.
    std::vector<Position> points_ = tsp_.distance.has_table()
                                        ? std::vector<Position>()
                                        : tsp_.distance.coordinates()->in_space();
    KdTree near_{points_};
    /// Near cities have near numbers here, for the sake of the cache.
    Indices order_ = points_.empty() ? identity_permutation(n_) : near_.order();
    Indices number_ = order_;  ///< the inverse of `order_`
    Penalties penalties_{std::vector<double>(n_), 0};
    FullTree full_{tsp_, order_, penalties_};
    std::vector<Road> from_first_;
    std::vector<Road> roads_;  ///< the short ones
    Variable surveyed_ = 0;    ///< cities whose short roads are known
    std::vector<double> directions_ = penalties_.values;
    double typical_ = 0;
    double step_ = 0;
    std::uint64_t period_ = first_period;
    std::uint64_t steps_ = 0;  ///< of this period
    double best_ = -Tsp::no_road;
    double best_before_ = best_;  ///< this period
    bool is_whole_ = points_.empty() || tsp_.distance.coordinates()->metric >= Metric::euclidean;
    bool is_finished_ = n_ < 2;
};

}  // namespace
}  // namespace qals::trees

std::unique_ptr<qals::Worker> qals::make_one_trees(const Tsp& tsp) {
    return std::make_unique<trees::OneTrees>(tsp);
}
