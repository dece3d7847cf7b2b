#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>
#include <vector>

#include "baselines/exact_solver.hpp"
#include "baselines/magnitude.hpp"
#include "model/random.hpp"
#include "model/taming.hpp"

namespace qals {
namespace {

/// The shortest path from city 0 through each set of the others to each of its members, from the
/// smaller sets up. Bit k of a set stands for city k + 1.
template <class Length>
class HeldKarp final : public ExactSolver {
public:
    /// Lengths are counted in units of 2^`exponent`.
    HeldKarp(const Tsp& tsp, int exponent, bool exact)
        : tsp_(tsp),
          exact_(exact),
          others_(std::max<std::size_t>(tsp.size(), 1) - 1),
          sets_(std::uint64_t{1} << others_) {
        for (const double cell : tsp.distance.cells()) {
            distances_.push_back(static_cast<Length>(std::ldexp(cell, -exponent)));
        }
        lengths_.reserve(sets_ * others_);
    }

    std::uint64_t step() override {
        constexpr std::uint64_t sets_per_step = 1U << 14;
        const std::uint64_t begin = next_;
        fill_until(std::min(sets_, begin + sets_per_step));
        return next_ - begin;
    }

    [[nodiscard]] Solution best() const override {
        // The table holds no tour before it is full.
        if (!finished())
            return {{}, nearest_neighbour_tour(tsp_, identity_permutation(tsp_.size()))};
        Permutation tour(tsp_.size());
        Variable city = 0;
        std::uint64_t set = sets_ - 1;
        for (std::size_t stop = others_; stop > 0; --stop) {
            city = tour[stop] = best_way(set, city).second;
            set ^= std::uint64_t{1} << (city - 1);
        }
        return {{}, tour};
    }
    [[nodiscard]] bool finished() const override { return next_ == sets_; }
    [[nodiscard]] bool proves() const override { return exact_; }

    // The table is quicker to compute again than to write.
    void transfer(Archive& archive) override {
        std::uint64_t reached = next_;
        archive(reached);
        Archive::require(reached >= next_ && reached <= sets_);
        fill_until(reached);
    }

private:
    [[nodiscard]] Length distance(Variable from, Variable to) const {
        return distances_[from * (others_ + 1) + to];
    }

    /// The length of the shortest path through `set` and on to `city`, and its last city in `set`.
    [[nodiscard]] std::pair<Length, Variable> best_way(std::uint64_t set, Variable city) const {
        if (set == 0) return {distance(0, city), 0};
        auto via = static_cast<Variable>(std::countr_zero(set));
        Length shortest = lengths_[set * others_ + via] + distance(via + 1, city);
        for (std::uint64_t rest = set & (set - 1); rest != 0; rest &= rest - 1) {
            const auto k = static_cast<Variable>(std::countr_zero(rest));
            const Length length = lengths_[set * others_ + k] + distance(k + 1, city);
            via = length < shortest ? k : via;
            shortest = std::min(shortest, length);
        }
        return {shortest, via + 1};
    }

    void fill_until(std::uint64_t end) {
        lengths_.resize(end * others_);
        for (; next_ < end; ++next_) {
            for (std::uint64_t rest = next_; rest != 0; rest &= rest - 1) {
                const auto k = static_cast<Variable>(std::countr_zero(rest));
                lengths_[next_ * others_ + k] =
                    best_way(next_ ^ std::uint64_t{1} << k, k + 1).first;
            }
        }
    }

    Tsp tsp_;
    bool exact_;
    std::size_t others_;
    std::uint64_t sets_;
    std::uint64_t next_ = 1;
    std::vector<Length> distances_;
    std::vector<Length> lengths_;
};

}  // namespace

std::unique_ptr<ExactSolver> make_held_karp(const Tsp& tsp) {
    const TamedTsp tamed(tsp);
    const BinaryGrid grid = grid_of(tamed.get().distance);
    const int bits = grid.bits + bits_to_add(tsp.size());
    constexpr int long_bits = 127;
    // Long integers take twice the memory, so they are used only where they save the proof.
    if (bits > double_bits && bits <= long_bits) {
        return std::make_unique<HeldKarp<Int128>>(tamed.get(), grid.exponent, true);
    }
    return std::make_unique<HeldKarp<double>>(tamed.get(), 0, bits <= double_bits);
}

}  // namespace qals
