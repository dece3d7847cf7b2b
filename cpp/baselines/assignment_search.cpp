#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "baselines/exact_solver.hpp"
#include "baselines/magnitude.hpp"
#include "model/random.hpp"

namespace qals {
namespace {

/// Lowers the off-diagonal entries until the least is 0, which moves all costs by one constant.
Table without_floor(Table table) {
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t i = 0; i < table.size(); ++i) {
        for (std::size_t j = 0; j < table.size(); ++j) {
            if (i != j) least = std::min(least, table(i, j));
        }
    }
    for (std::size_t i = 0; i < table.size(); ++i) {
        for (std::size_t j = 0; j < table.size(); ++j) {
            if (i != j) table(i, j) -= least;
        }
    }
    return table;
}

/// Branch and bound that places the facilities in order. A branch is cut when even the cheapest
/// free place for each remaining facility cannot beat the best. The tree is searched one numbered
/// subtree at a time, so that a counter says how far it has got.
class AssignmentSearch final : public ExactSolver {
public:
    explicit AssignmentSearch(const Qap& qap)
        : n_(qap.size()),
          flow_(without_floor(qap.flow)),
          distance_(without_floor(qap.distance)),
          prices_(n_ + 1, Table(n_)),
          places_(identity_permutation(n_)),
          best_(places_) {
        for (std::size_t i = 0; i < n_; ++i) {
            for (std::size_t k = 0; k < n_; ++k) prices_[0](i, k) = flow_(i, i) * distance_(k, k);
        }
        for (std::size_t left = n_; left > subtree_facilities; --left) subtrees_ *= left;
    }

    std::uint64_t step() override {
        constexpr std::uint64_t nodes_per_step = 1U << 18;
        nodes_ = 0;
        while (nodes_ < nodes_per_step && !finished()) branch(0, 0, next_++);
        return nodes_;
    }

    [[nodiscard]] Solution best() const override { return {{}, best_}; }
    [[nodiscard]] bool finished() const override { return next_ == subtrees_; }
    [[nodiscard]] bool proves() const override {
        const auto pairs = static_cast<double>(n_ * n_);
        return pairs * largest_magnitude(flow_) * largest_magnitude(distance_) <
               end_of_exact_integers;
    }

    void transfer(Archive& archive) override {
        archive(next_, lowest_, best_);
        Archive::require(next_ <= subtrees_ && std::ranges::is_permutation(best_, places_));
    }

private:
    static constexpr std::size_t subtree_facilities = 8;

    void branch(std::size_t facility, double cost, std::uint64_t subtree) {
        ++nodes_;
        const std::size_t left = n_ - facility;
        if (left == 0) {
            lowest_ = cost;
            best_ = places_;
            return;
        }
        const bool dictated = left > subtree_facilities;
        const std::size_t first = facility + (dictated ? subtree % left : 0);
        for (std::size_t k = first; k < (dictated ? first + 1 : n_); ++k) {
            std::swap(places_[facility], places_[k]);
            const double placed = cost + prices_[facility](facility, places_[facility]);
            if (placed + price_the_rest(facility) < lowest_) {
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

    std::size_t n_;
    Table flow_;
    Table distance_;
    /// By depth: what a facility would cost at a place, given those placed before.
    std::vector<Table> prices_;
    Permutation places_;  ///< taken places first, then the free ones
    Permutation best_;
    double lowest_ = std::numeric_limits<double>::infinity();
    std::uint64_t subtrees_ = 1;
    std::uint64_t next_ = 0;
    std::uint64_t nodes_ = 0;
};

}  // namespace

std::unique_ptr<ExactSolver> make_assignment_search(const Qap& qap) {
    return std::make_unique<AssignmentSearch>(qap);
}

}  // namespace qals
