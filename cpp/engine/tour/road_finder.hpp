// Seeks a Hamiltonian cycle over the roads that exist, blind to their lengths. A descent cannot do
// that on a sparse map, where many moves that gain nothing must come before the one that closes a
// gap. Two-way roads are searched by rotations, and one-way roads by patching a cycle cover.

#pragma once

#include <algorithm>
#include <limits>

#include "base/random.hpp"
#include "base/worker.hpp"
#include "engine/tour/tour.hpp"
#include "model/tsp.hpp"

namespace qals {

/// The roads of a TSP, which must outlive this.
struct Roads {
    explicit Roads(const Tsp& given) : tsp(given), from(tsp.size()), two_way(tsp.size()) {
        std::size_t all = 0;
        std::size_t paired = 0;
        for (Variable city = 0; city < tsp.size(); ++city) {
            for (Variable to = 0; to < tsp.size(); ++to) {
                if (to == city || !has_road(city, to)) continue;
                from[city].push_back(to);
                if (has_road(to, city)) two_way[city].push_back(to);
            }
            all += from[city].size();
            paired += two_way[city].size();
        }
        // Where most roads are two-way either search may be the one that succeeds.
        if (2 * paired > all) rotation_chance = 0.5;
        if (paired == all) rotation_chance = 1;
    }

    [[nodiscard]] bool has_road(Variable a, Variable b) const {
        return tsp.distance(a, b) != Tsp::no_road;
    }
    [[nodiscard]] bool is_two_way(Variable a, Variable b) const {
        return has_road(a, b) && has_road(b, a);
    }

    const Tsp& tsp;
    std::vector<Indices> from;  ///< where each city's roads lead
    std::vector<Indices> two_way;
    double rotation_chance = 0;
};

/// Posa's rotations, for two-way roads. A 2-opt move that gives one end of a gap a road never
/// adds a gap, so the gap wanders until it meets a road that closes it.
class Rotation {
public:
    Rotation(const Roads& map, const Permutation& tour, Rng& rng)
        : map_(map), tour_(tour), rng_(rng) {}

    /// Returns false once there is nothing left to do.
    bool step() {
        // A gap that cannot be closed must not take all the time.
        constexpr int turns_per_gap = 64;
        auto a = below(rng_, static_cast<Variable>(tour_.size()));
        for (std::size_t seen = 0; map_.is_two_way(a, tour_.after(a)); a = tour_.after(a)) {
            work += 4;
            if (++seen == tour_.size()) return false;
        }
        Variable b = tour_.after(a);
        for (int turn = 0; turn < turns_per_gap && !map_.is_two_way(a, b); ++turn) {
            if (below(rng_, 2U) == 0) std::swap(a, b);
            work += 30 + 4 * map_.two_way[a].size();
            if (!map_.two_way[a].empty()) a = rotate(a, b);
        }
        return true;
    }

    [[nodiscard]] Permutation order() const { return tour_.order(); }

    Work work = 0;

private:
    /// Gives `a` a road in place of its gap to `b`, and returns b's new neighbour.
    Variable rotate(Variable a, Variable b) {
        const bool forward = tour_.after(a) == b;
        const auto next = [&](Variable c) { return forward ? tour_.after(c) : tour_.before(c); };
        const Indices& roads = map_.two_way[a];
        const auto closing = std::ranges::find_if(roads, [&](Variable c) {
            return map_.is_two_way(b, next(c)) || !map_.is_two_way(c, next(c));
        });
        const Variable c = closing != roads.end() ? *closing : roads[below(rng_, roads.size())];
        const Variable d = next(c);
        const std::size_t span = tour_.steps(b, c);
        work += std::min(span, tour_.size() - span);
        tour_.reverse(forward ? b : c, forward ? c : b);
        return d;
    }

    const Roads& map_;
    Tour tour_;
    Rng& rng_;
};

/// For one-way roads, which allow no reversal. Every city is matched with a successor by road,
/// which gives several round trips. Random exchanges of successors then join them into one.
class CycleCover {
public:
    CycleCover(const Roads& map, const Permutation& tour, Rng& rng)
        : map_(map), next_(tour.size()), previous_(tour.size()), rng_(rng) {
        for (std::size_t at = 0; at < size(); ++at) link(tour[at], tour[(at + 1) % size()]);
        for (const Variable city : tour) {
            if (is_stranded(city)) stranded_.push_back(city);
        }
        shuffle(rng, stranded_);
    }

    /// Returns false once there is nothing left to do.
    bool step() {
        work += 50 + 3 * size();
        if (!stranded_.empty()) {
            if (is_stranded(stranded_.back())) pass_on(chain_to_gap(stranded_.back()));
            stranded_.pop_back();
            if (stranded_.empty()) trips_ = find_trips();
            return true;
        }
        if (trips_.size() == 1) return false;
        // Each trip is as likely as any other, since the small ones are the hardest to meet.
        Variable start = trips_[below(rng_, trips_.size())];
        for (std::size_t hops = below(rng_, size()); hops > 0; --hops) start = next_[start];
        Indices ring = random_ring(start);
        pass_on(ring);
        Indices trips = find_trips();
        constexpr double uphill_chance = 0.02;  // of keeping an exchange that adds a trip
        if (trips.size() <= trips_.size() || uniform(rng_) < uphill_chance) {
            trips_ = std::move(trips);
        } else {
            std::ranges::reverse(ring);
            pass_on(ring);
        }
        return true;
    }

    /// The trips one after another, each opened at a gap if it has one.
    [[nodiscard]] Permutation order() const {
        Permutation tour;
        Bits seen(size());
        for (const bool at_gap : {true, false}) {
            for (Variable last = 0; last < size(); ++last) {
                if (at_gap && !is_stranded(last)) continue;
                for (Variable city = next_[last]; seen[city] == 0; city = next_[city]) {
                    seen[city] = 1;
                    tour.push_back(city);
                }
            }
        }
        return tour;
    }

    Work work = 0;

private:
    [[nodiscard]] std::size_t size() const { return next_.size(); }
    [[nodiscard]] bool is_stranded(Variable city) const {
        return !map_.has_road(city, next_[city]);
    }

    void link(Variable from, Variable to) {
        next_[from] = to;
        previous_[to] = from;
    }

    /// Each city of `ring` takes over the successor of the one after it.
    void pass_on(const Indices& ring) {
        if (ring.empty()) return;
        const Variable first = next_[ring.front()];
        for (std::size_t k = 0; k + 1 < ring.size(); ++k) link(ring[k], next_[ring[k + 1]]);
        link(ring.back(), first);
    }

    /// One city of each round trip.
    [[nodiscard]] Indices find_trips() const {
        Indices trips;
        Bits seen(size());
        for (Variable first = 0; first < size(); ++first) {
            if (seen[first] == 0) trips.push_back(first);
            for (Variable city = first; seen[city] == 0; city = next_[city]) seen[city] = 1;
        }
        return trips;
    }

    /// The shortest augmenting path of the matching, as a ring for `pass_on`, or none.
    Indices chain_to_gap(Variable start) {
        constexpr Variable unreached = std::numeric_limits<Variable>::max();
        Indices taker(size(), unreached);
        Indices queue{start};
        for (std::size_t at = 0; at < queue.size(); ++at) {
            work += 4 * map_.from[queue[at]].size();
            for (const Variable to : map_.from[queue[at]]) {
                const Variable holder = previous_[to];
                if (taker[holder] != unreached) continue;
                taker[holder] = queue[at];
                queue.push_back(holder);
                if (!is_stranded(holder)) continue;
                Indices ring;
                if (holder != start) ring.push_back(holder);
                for (Variable city = queue[at]; city != start; city = taker[city])
                    ring.push_back(city);
                ring.push_back(start);
                return {ring.rbegin(), ring.rend()};
            }
        }
        return {};
    }

    /// Cities that each have a road to the successor of the next, by a random depth-first search.
    Indices random_ring(Variable start) {
        enum class Visited : std::uint8_t { fresh, on_path, dead_end };
        std::vector<Visited> marks(size());
        Indices path{start};
        while (!path.empty()) {
            const Variable city = path.back();
            marks[city] = Visited::on_path;
            const Indices& roads = map_.from[city];
            const std::size_t first = roads.empty() ? 0 : below(rng_, roads.size());
            Variable holder = city;
            for (std::size_t k = 0; k < roads.size() && holder == city; ++k) {
                const Variable other = previous_[roads[(first + k) % roads.size()]];
                if (marks[other] != Visited::dead_end) holder = other;
            }
            work += 30;
            if (holder == city) {
                marks[city] = Visited::dead_end;
                path.pop_back();
            } else if (marks[holder] == Visited::on_path) {
                return {std::ranges::find(path, holder), path.end()};
            } else {
                path.push_back(holder);
            }
        }
        return {};
    }

    const Roads& map_;
    Permutation next_;
    Permutation previous_;
    Indices stranded_;  ///< cities with no road to their successor, still to be matched
    Indices trips_{0};
    Rng& rng_;
};

/// Changes `tour` until it misses no road or `budget` is spent, and returns the work done.
inline Work mend_tour(const Roads& roads, Permutation& tour, Work budget, Rng& rng,
                      const StopFlag& stop) {
    const auto run = [&](auto search) {
        while (search.work < budget && !stop.raised() && search.step()) {
        }
        tour = search.order();
        return search.work + 10 * tour.size();
    };
    if (uniform(rng) < roads.rotation_chance) return run(Rotation(roads, tour, rng));
    return run(CycleCover(roads, tour, rng));
}

}  // namespace qals
