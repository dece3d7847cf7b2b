#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>
#include <vector>

#include "base/table.hpp"
#include "base/types.hpp"

namespace qals {

/// Held and Karp's table: the shortest path from city 0 through each set of the others to each of
/// its members, from the smaller sets up. Bit k of a set stands for city k + 1.
template <class Length>
class PathTable {
public:
    /// Lengths are counted in units of 2^`exponent`.
    PathTable(const Table& distance, int exponent)
        : others_(std::max<std::size_t>(distance.size(), 1) - 1),
          sets_(std::uint64_t{1} << others_) {
        for (const double cell : distance.cells()) {
            distances_.push_back(static_cast<Length>(std::ldexp(cell, -exponent)));
        }
        lengths_.reserve(sets_ * others_);
    }

    [[nodiscard]] std::size_t others() const { return others_; }
    [[nodiscard]] std::uint64_t sets() const { return sets_; }
    [[nodiscard]] std::uint64_t filled() const { return next_; }
    [[nodiscard]] bool is_full() const { return next_ == sets_; }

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

    [[nodiscard]] Length distance(Variable from, Variable to) const {
        return distances_[from * (others_ + 1) + to];
    }
    /// Of the shortest path through `set` that ends at `city`, which is in it.
    [[nodiscard]] Length length(std::uint64_t set, Variable city) const {
        return lengths_[set * others_ + city - 1];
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

private:
    std::size_t others_;
    std::uint64_t sets_;
    std::uint64_t next_ = 1;
    std::vector<Length> distances_;
    std::vector<Length> lengths_;
};

}  // namespace qals
