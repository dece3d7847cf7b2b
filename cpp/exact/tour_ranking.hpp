#pragma once

#include <array>
#include <iterator>
#include <set>

#include "exact/path_table.hpp"

namespace qals {

/// Lists the round trips from the shortest on, by Lawler's method. Those that are left fall into
/// groups with a common ending, and the table gives the shortest of each group.
template <class Length>
class TourRanking {
public:
    /// The table must be full before the first tour is taken.
    TourRanking(const PathTable<Length>& table, std::size_t wanted) : table_(table), left_(wanted) {
        groups_.insert({0, table.others() + 1, {}});
    }

    [[nodiscard]] bool finished() const { return groups_.empty(); }

    /// The next tour, as the cities after city 0.
    Permutation take() {
        Group group = groups_.extract(groups_.begin()).value();
        --left_;
        Permutation tour(table_.others());
        std::uint64_t set = table_.sets() - 1;
        Length ending = 0;
        Variable next = 0;
        for (std::size_t stop = table_.others(); stop > 0; --stop) {
            if (stop < group.first_fixed) {
                group.stops[stop] = static_cast<std::uint8_t>(table_.best_way(set, next).second);
                split_off(group, stop, set, next, ending);
            }
            const Variable city = tour[stop - 1] = group.stops[stop];
            ending += table_.distance(city, next);
            set ^= std::uint64_t{1} << (city - 1);
            next = city;
        }
        return tour;
    }

private:
    struct Group {
        Length shortest;
        std::size_t first_fixed;
        std::array<std::uint8_t, 32> stops;  ///< the city at each, from `first_fixed` on

        auto operator<=>(const Group&) const = default;
    };

    /// Makes a group for each other city of `set` at `stop`.
    void split_off(Group group, std::size_t stop, std::uint64_t set, Variable next, Length ending) {
        group.first_fixed = stop;
        const std::uint64_t chosen = std::uint64_t{1} << (group.stops[stop] - 1);
        for (std::uint64_t rest = set ^ chosen; rest != 0; rest &= rest - 1) {
            const auto city = static_cast<Variable>(std::countr_zero(rest)) + 1;
            group.shortest = table_.length(set, city) + table_.distance(city, next) + ending;
            group.stops[stop] = static_cast<std::uint8_t>(city);
            if (groups_.size() == left_) {
                if (left_ == 0 || group.shortest >= groups_.rbegin()->shortest) continue;
                groups_.erase(std::prev(groups_.end()));
            }
            groups_.insert(group);
        }
    }

    const PathTable<Length>& table_;
    std::size_t left_;  ///< so many tours are still wanted, and no more groups are kept
    std::set<Group> groups_;
};

}  // namespace qals
