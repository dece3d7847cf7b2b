// Gilmore and Lawler's bound for assignments. A facility at a given place costs at least what its
// flows would if the largest went the shortest way, the next largest the next shortest, and so on.
// The cheapest linear assignment of those costs is a bound. Each flow counts half for the facility
// that it leaves and half for the one that it enters, so neither table need be symmetric.
//
// The Hungarian method finds that assignment, a facility at a time. Only its prices are trusted:
// whatever they are, their sum and each facility's cheapest place after them add up to a bound.

#include <algorithm>
#include <bit>
#include <limits>
#include <numeric>

#include "base/magnitudes.hpp"
#include "exact/certain_bound.hpp"
#include "exact/exact_solver.hpp"

namespace qals {
namespace {

class GilmoreLawler final : public Worker {
public:
    GilmoreLawler(const Qap& qap, Sense sense) : qap_(qap), sense_(sense) {}

    Effort advance(Work budget, const Listener& listener) override {
        Work work = 0;
        while (work < budget && state() != State::finished && !listener.stop.raised()) {
            if (ways_.size() < n_) {
                ways_.push_back(sorted_lines(qap_.distance, ways_.size(), 1));
                work += 20 * n_ * std::bit_width(n_);
                continue;
            }
            work += 3 * n_ * n_;
            price_places(costs_.size());
            work += assign(costs_.size() - 1);
            if (costs_.size() == n_) report(listener);
        }
        return {work};
    }

    [[nodiscard]] State state() const override {
        return costs_.size() == n_ ? State::finished : State::ready;
    }

    void transfer(Archive& archive) override {
        archive(ways_, costs_, prices_, holder_);
        Archive::require(costs_.size() <= n_ && prices_.size() == n_ && holder_.size() == n_);
    }

private:
    static constexpr std::size_t nobody = ~std::size_t{0};

    /// Row `i` and then column `i` without the diagonal, each times `sign` and in rising order.
    [[nodiscard]] std::vector<double> sorted_lines(const Table& table, std::size_t i,
                                                   double sign) const {
        std::vector<double> lines;
        for (const bool is_row : {true, false}) {
            for (std::size_t j = 0; j < n_; ++j) {
                if (j != i) lines.push_back(sign * (is_row ? table(i, j) : table(j, i)));
            }
            std::sort(lines.end() - static_cast<std::ptrdiff_t>(n_ - 1), lines.end());
        }
        return lines;
    }

    void price_places(std::size_t facility) {
        // Negated, the largest flows come first.
        const std::vector<double> flows = sorted_lines(qap_.flow, facility, -sign_of(sense_));
        const double own = as_cost(qap_.flow(facility, facility), sense_);
        std::vector<double>& costs = costs_.emplace_back();
        for (std::size_t place = 0; place < n_; ++place) {
            const double least =
                std::inner_product(flows.begin(), flows.end(), ways_[place].begin(), 0.0);
            costs.push_back(own * qap_.distance(place, place) - least / 2);
        }
    }

    /// Gives `facility` a place by the cheapest chain of displacements, with Dijkstra's algorithm.
    Work assign(std::size_t facility) {
        std::vector<double> reach(n_);
        for (std::size_t k = 0; k < n_; ++k) reach[k] = costs_[facility][k] - prices_[k];
        std::vector<std::size_t> before(n_, nobody);
        Indices places = identity_permutation(n_);  // the settled ones come first
        auto open = places.begin();
        for (;; ++open) {
            std::iter_swap(open, std::ranges::min_element(open, places.end(), {},
                                                          [&](Variable k) { return reach[k]; }));
            if (holder_[*open] == nobody) break;
            const std::vector<double>& costs = costs_[holder_[*open]];
            const double base = reach[*open] - (costs[*open] - prices_[*open]);
            for (const Variable k : std::span(open + 1, places.end())) {
                if (base + costs[k] - prices_[k] >= reach[k]) continue;
                reach[k] = base + costs[k] - prices_[k];
                before[k] = *open;
            }
        }
        for (const Variable k : std::span(places.begin(), open))
            prices_[k] += reach[k] - reach[*open];
        for (std::size_t k = *open; k != nobody; k = before[k])
            holder_[k] = before[k] == nobody ? facility : holder_[before[k]];
        return 4 * n_ * (open - places.begin() + 1);
    }

    void report(const Listener& listener) const {
        const Magnitudes flows(qap_.flow.cells());
        const Magnitudes distances(qap_.distance.cells());
        // A cost is a sum of 2 n rounded products.
        double size = static_cast<double>(n_) * flows.total * distances.largest;
        for (const double price : prices_) size += static_cast<double>(n_) * std::abs(price);
        if (!std::isfinite(4 * size)) return;
        ExactSum sum;
        for (std::size_t i = 0; i < n_; ++i) {
            double cheapest = std::numeric_limits<double>::infinity();
            for (std::size_t k = 0; k < n_; ++k)
                cheapest = std::min(cheapest, costs_[i][k] - prices_[k]);
            sum.add(cheapest);
            sum.add(prices_[i]);
        }
        const bool is_whole = flows.are_whole() && distances.are_whole();
        if (const std::optional<Value> bound = certain_bound(sum, few_roundings * size, is_whole))
            listener.bound(as_cost(*bound, sense_), Proof::exact);
    }

    const Qap& qap_;
    Sense sense_;
    const std::size_t n_ = qap_.size();
    std::vector<std::vector<double>> ways_;   ///< by place, its sorted distances
    std::vector<std::vector<double>> costs_;  ///< by facility and place, for the facilities so far
    std::vector<double> prices_ = std::vector<double>(n_);
    std::vector<std::size_t> holder_ = std::vector<std::size_t>(n_, nobody);
};

}  // namespace

std::unique_ptr<Worker> make_gilmore_lawler(const Qap& qap, Sense sense) {
    return std::make_unique<GilmoreLawler>(qap, sense);
}

}  // namespace qals
