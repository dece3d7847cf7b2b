// Branch and bound that places the facilities in order. A branch is cut when even the cheapest
// free place for each remaining facility cannot beat the K-th best. The tree is searched one
// numbered subtree at a time, so that a counter says how far it has got.
//
// Where doubles may round, a branch that comes within rounding of that is followed too, and
// its assignments are scored exactly.

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>
#include <vector>

#include "base/magnitudes.hpp"
#include "base/random.hpp"
#include "exact/exact_solver.hpp"

namespace qals {
namespace {

/// Lowers the entries on or off the diagonal until the least is 0, which moves all costs alike.
void remove_floor(Table& table, bool diagonal) {
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t i = 0; i < table.size(); ++i) {
        for (std::size_t j = 0; j < table.size(); ++j) {
            if ((i == j) == diagonal) least = std::min(least, table(i, j));
        }
    }
    for (std::size_t i = 0; i < table.size(); ++i) {
        for (std::size_t j = 0; j < table.size(); ++j) {
            if ((i == j) == diagonal) table(i, j) -= least;
        }
    }
}

bool costs_may_round(const Qap& qap) {
    const Magnitudes flow(qap.flow.cells());
    const Magnitudes distance(qap.distance.cells());
    const auto for_adding = static_cast<int>(std::bit_width(qap.size() * qap.size()));
    // Removing a floor may double the entries of each table.
    return flow.bits() + distance.bits() + 2 + for_adding > Magnitudes::double_bits ||
           flow.exponent + distance.exponent < std::numeric_limits<double>::min_exponent;
}

class AssignmentSearch final : public ExactSolver {
public:
    AssignmentSearch(const Qap& qap, std::size_t wanted)
        : ExactSolver(wanted),
          qap_(qap),
          n_(qap.size()),
          rounds_(costs_may_round(qap)),
          flow_(qap.flow),
          distance_(qap.distance),
          prices_(n_ + 1, Table(n_)),
          places_(identity_permutation(n_)),
          best_(places_),
          best_cost_(qap.score(best_)),
          lowest_(wanted, std::numeric_limits<double>::infinity()) {
        for (Table* table : {&flow_, &distance_}) {
            remove_floor(*table, false);
            // With no negative term, rounding is small beside the sum itself.
            if (rounds_) remove_floor(*table, true);
        }
        for (std::size_t i = 0; i < n_; ++i) {
            for (std::size_t k = 0; k < n_; ++k) prices_[0](i, k) = flow_(i, i) * distance_(k, k);
        }
        for (std::size_t left = n_; left > subtree_facilities; --left) subtrees_ *= left;
    }

    Effort step(Work /*budget*/, const Listener& listener) override {
        nodes_ = 0;
        listener_ = &listener;
        while (nodes_ < nodes_per_step && !finished()) branch(0, 0, next_++);
        return {step_work, nodes_};
    }

    [[nodiscard]] Solution best() const override { return {{}, best_}; }
    [[nodiscard]] bool finished() const override { return next_ == subtrees_; }
    [[nodiscard]] bool proves() const override { return close_calls_ < most_close_calls; }

    void transfer(Archive& archive) override {
        archive(next_, lowest_, best_);
        if (rounds_) archive(close_calls_);
        Archive::require(next_ <= subtrees_ && std::ranges::is_permutation(best_, places_));
        best_cost_ = qap_.score(best_);
    }

private:
    static constexpr std::uint64_t nodes_per_step = 1U << 18;
    static constexpr std::size_t subtree_facilities = 8;
    /// Scoring exactly is slow, so beyond this many ties the proof is given up.
    static constexpr std::uint64_t most_close_calls = 1U << 20;

    [[nodiscard]] double cutoff() const {
        constexpr double above_rounding = 1 + 1e-12;
        if (!rounds_ || !proves()) return lowest_.limit();
        return lowest_.limit() * above_rounding + std::numeric_limits<double>::min();
    }

    void consider(double cost) {
        constexpr std::uint64_t nodes_per_scoring = 16;
        nodes_ += nodes_per_scoring;
        if (cost < lowest_.limit()) {
            lowest_.add(cost);
        } else if (rounds_) {
            ++close_calls_;
        }
        if (wanted_ > 1) {
            nodes_ += nodes_per_step / reports_per_step;
            listener_->solution({{}, places_});
        }
        const Value exact = qap_.score(places_);
        if (exact >= best_cost_) return;
        best_cost_ = exact;
        best_ = places_;
    }

    void branch(std::size_t facility, double cost, std::uint64_t subtree) {
        ++nodes_;
        const std::size_t left = n_ - facility;
        if (left == 0) return consider(cost);
        const bool dictated = left > subtree_facilities;
        const std::size_t first = facility + (dictated ? subtree % left : 0);
        for (std::size_t k = first; k < (dictated ? first + 1 : n_); ++k) {
            std::swap(places_[facility], places_[k]);
            const double placed = cost + prices_[facility](facility, places_[facility]);
            if (placed + price_the_rest(facility) < cutoff()) {
                branch(facility + 1, placed, subtree / left);
            }
            std::swap(places_[facility], places_[k]);
        }
    }

    /// Updates the prices for `facility` having been placed, and bounds what the rest will cost.
    double price_the_rest(std::size_t facility) {
        const Variable here = places_[facility];
        double bound = 0;
        for (std::size_t i = facility + 1; i < n_; ++i) {
            double cheapest = std::numeric_limits<double>::infinity();
            for (std::size_t k = facility + 1; k < n_; ++k) {
                const Variable there = places_[k];
                const double price = prices_[facility](i, there) +
                                     flow_(facility, i) * distance_(here, there) +
                                     flow_(i, facility) * distance_(there, here);
                prices_[facility + 1](i, there) = price;
                cheapest = std::min(cheapest, price);
            }
            bound += cheapest;
        }
        return bound;
    }

    Qap qap_;
    const Listener* listener_ = nullptr;  ///< during a step
    std::size_t n_;
    bool rounds_;
    Table flow_;
    Table distance_;
    /// By depth: what a facility would cost at a place, given those placed before.
    std::vector<Table> prices_;
    Permutation places_;  ///< taken places first, then the free ones
    Permutation best_;
    Value best_cost_;
    std::uint64_t close_calls_ = 0;
    LowestCosts<double> lowest_;
    std::uint64_t subtrees_ = 1;
    std::uint64_t next_ = 0;
    std::uint64_t nodes_ = 0;
};

}  // namespace

std::unique_ptr<Worker> make_assignment_search(const Qap& qap, Sense sense, std::size_t wanted) {
    return std::make_unique<AssignmentSearch>(MinimisedQap(qap, sense).get(), wanted);
}

}  // namespace qals
