#include "model/refinement.hpp"

#include <algorithm>
#include <limits>
#include <random>
#include <vector>

#include "base/random.hpp"

namespace qals {
namespace {

/// The steps of the paper's "Solution refinement", in its order. A QAP reads facility for
/// position and place for city.
class Refiner {
public:
    Refiner(std::span<const std::uint8_t> bits, std::size_t n, std::uint64_t seed)
        : twister_(seed), claims_(n), order_(n, vacant), unavailable_(n) {
        for (std::size_t i = 0; i < n * n; ++i) {
            if (bits[i] != 0) claims_[i / n].push_back(static_cast<Variable>(i % n));
        }
    }

    Refinement run() {
        keep_single_claims();
        const bool feasible = std::ranges::count(unavailable_, 0) == 0;
        choose_among_several_claims();
        drop_repeated_cities();
        fill_vacant_positions();
        return {order_, feasible};
    }

private:
    static constexpr Variable vacant = std::numeric_limits<Variable>::max();

    void assign(std::size_t position, Variable city) {
        order_[position] = city;
        unavailable_[city] = 1;
    }

    /// Gives `position` one of `cities` that is still available, if there is one.
    void assign_any(std::size_t position, std::vector<Variable> cities) {
        std::erase_if(cities, [&](Variable city) { return unavailable_[city] != 0; });
        if (!cities.empty()) assign(position, cities[below(twister_, cities.size())]);
    }

    void keep_single_claims() {
        for (std::size_t position = 0; position < order_.size(); ++position) {
            if (claims_[position].size() == 1) assign(position, claims_[position][0]);
        }
    }

    void choose_among_several_claims() {
        for (std::size_t position = 0; position < order_.size(); ++position) {
            if (claims_[position].size() > 1) assign_any(position, claims_[position]);
        }
    }

    void drop_repeated_cities() {
        std::vector<std::vector<std::size_t>> positions_of(order_.size());
        for (std::size_t position = 0; position < order_.size(); ++position) {
            if (order_[position] != vacant) positions_of[order_[position]].push_back(position);
        }
        for (auto& positions : positions_of) {
            shuffle(twister_, positions);
            for (std::size_t k = 1; k < positions.size(); ++k) order_[positions[k]] = vacant;
        }
    }

    void fill_vacant_positions() {
        const Permutation all = identity_permutation(order_.size());
        for (std::size_t position = 0; position < order_.size(); ++position) {
            if (order_[position] == vacant) assign_any(position, all);
        }
    }

    std::mt19937_64 twister_;
    std::vector<std::vector<Variable>> claims_;  ///< R
    Permutation order_;                          ///< s
    Bits unavailable_;                           ///< K
};

}  // namespace

Refinement refine(std::span<const std::uint8_t> bits, std::size_t n, std::uint64_t seed) {
    return Refiner(bits, n, seed).run();
}

}  // namespace qals
