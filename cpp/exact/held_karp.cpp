// The dynamic programme of Held and Karp (1962) for the shortest tour. A table holds the shortest
// path from city 0 through each set of the others to each of its members, and is filled from the
// smaller sets up, in time n^2 2^n. The same table then ranks the runners-up.

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <set>

#include "base/magnitudes.hpp"
#include "base/random.hpp"
#include "exact/exact_solver.hpp"
#include "model/taming.hpp"

namespace qals {
namespace {

/// Bit k of a set stands for city k + 1.
template <class Length>
class HeldKarp final : public ExactSolver {
public:
    /// `tsp` is the round trip of `given`. Lengths are counted in units of 2^`exponent`.
    HeldKarp(const Tsp& given, const Tsp& tsp, int exponent, bool exact, std::size_t wanted)
        : ExactSolver(wanted),
          given_(given),
          exact_(exact),
          others_(std::max<std::size_t>(tsp.size(), 1) - 1),
          sets_(std::uint64_t{1} << others_),
          // With symmetric distances, every tour turns up in both directions.
          to_take_(wanted > 1 && tsp.distance.is_symmetric() ? 2 * wanted : wanted),
          best_{.order = order_of(given,
                                  nearest_neighbour_tour(tsp, identity_permutation(tsp.size())))} {
        for (const double cell : tsp.distance.cells()) {
            distances_.push_back(static_cast<Length>(std::ldexp(cell, -exponent)));
        }
        lengths_.reserve(sets_ * others_);
        groups_.insert({0, others_ + 1, {}});
    }

    Effort step(Work /*budget*/, const Listener& listener) override {
        constexpr std::uint64_t sets_per_step = 1U << 14;
        const std::uint64_t begin = filled_;
        fill_until(std::min(sets_, begin + sets_per_step));
        std::uint64_t tours = 0;
        for (; filled_ == sets_ && tours < reports_per_step && !finished(); ++tours) {
            const Solution tour = take();
            if (wanted_ > 1) listener.solution(tour);
        }
        return {step_work, filled_ - begin + tours};
    }

    [[nodiscard]] Solution best() const override { return best_; }
    [[nodiscard]] bool finished() const override { return groups_.empty(); }
    [[nodiscard]] bool proves() const override { return exact_; }

    // The table and the ranking are quicker to compute again than to write.
    void transfer(Archive& archive) override {
        std::uint64_t filled = filled_;
        std::uint64_t taken = taken_;
        archive(filled);
        if (wanted_ > 1) archive(taken);
        if (!archive.loading()) return;
        // Without a list the layout is that of every release, and a full table gives its one tour.
        if (wanted_ == 1) taken = filled == sets_ ? 1 : 0;
        Archive::require(filled >= filled_ && filled <= sets_);
        fill_until(filled);
        while (taken_ < taken && filled_ == sets_ && !finished()) take();
        Archive::require(taken_ == taken);
    }

private:
    /// The tours that end in the same way.
    struct Group {
        Length shortest;
        std::size_t first_fixed;
        std::array<std::uint8_t, 32> stops;  ///< the city at each, from `first_fixed` on

        auto operator<=>(const Group&) const = default;
    };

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
        for (; filled_ < end; ++filled_) {
            for (std::uint64_t rest = filled_; rest != 0; rest &= rest - 1) {
                const auto k = static_cast<Variable>(std::countr_zero(rest));
                lengths_[filled_ * others_ + k] =
                    best_way(filled_ ^ std::uint64_t{1} << k, k + 1).first;
            }
        }
    }

    /// The next tour from the shortest on, by Lawler's method: those that are left fall into
    /// groups, and the full table gives the shortest of each.
    Solution take() {
        Group group = groups_.extract(groups_.begin()).value();
        ++taken_;
        Permutation cycle(round_trip_size(given_));
        std::uint64_t set = sets_ - 1;
        Length ending = 0;
        Variable next = 0;
        for (std::size_t stop = others_; stop > 0; --stop) {
            if (stop < group.first_fixed) {
                group.stops[stop] = static_cast<std::uint8_t>(best_way(set, next).second);
                split_off(group, stop, set, next, ending);
            }
            const Variable city = cycle[stop] = group.stops[stop];
            ending += distance(city, next);
            set ^= std::uint64_t{1} << (city - 1);
            next = city;
        }
        Solution tour{.order = order_of(given_, cycle)};
        if (taken_ == 1) best_ = tour;
        return tour;
    }

    /// Makes a group for each other city of `set` at `stop`.
    void split_off(Group group, std::size_t stop, std::uint64_t set, Variable next, Length ending) {
        group.first_fixed = stop;
        const std::uint64_t chosen = std::uint64_t{1} << (group.stops[stop] - 1);
        for (std::uint64_t rest = set ^ chosen; rest != 0; rest &= rest - 1) {
            const auto city = static_cast<Variable>(std::countr_zero(rest)) + 1;
            group.shortest = lengths_[set * others_ + city - 1] + distance(city, next) + ending;
            group.stops[stop] = static_cast<std::uint8_t>(city);
            if (taken_ + groups_.size() == to_take_) {
                if (groups_.empty() || group.shortest >= groups_.rbegin()->shortest) continue;
                groups_.erase(std::prev(groups_.end()));
            }
            groups_.insert(group);
        }
    }

    const Tsp& given_;
    bool exact_;
    std::size_t others_;  ///< the cities but city 0
    std::uint64_t sets_;
    std::uint64_t filled_ = 1;
    std::vector<Length> distances_;
    std::vector<Length> lengths_;  ///< for each set, of the shortest path to each of its members
    std::size_t to_take_;          ///< no more groups are kept than tours are still wanted
    std::uint64_t taken_ = 0;
    std::set<Group> groups_;
    Solution best_;
};

}  // namespace

std::unique_ptr<Worker> make_held_karp(const Tsp& tsp, std::size_t wanted) {
    const TamedTsp tamed(tsp);
    const Magnitudes grid(tamed.get().distance.cells());
    const int bits = grid.bits() + static_cast<int>(std::bit_width(tamed.get().size()));
    const bool fits_double = bits <= Magnitudes::double_bits;
    constexpr int long_bits = 127;
    // Long integers take twice the memory, so they are used only where they save the proof.
    if (!fits_double && bits <= long_bits) {
        return std::make_unique<HeldKarp<Int128>>(tsp, tamed.get(), grid.exponent, true, wanted);
    }
    return std::make_unique<HeldKarp<double>>(tsp, tamed.get(), 0, fits_double, wanted);
}

}  // namespace qals
