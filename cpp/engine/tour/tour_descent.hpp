// Local search on a small or awkward tour, by 2-opt and Or-opt moves towards near cities. It looks
// only at cities whose edges have changed since it last did. With asymmetric distances, no move
// turns a stretch round. Lengths are doubles, and a gain that rounding may explain is added up
// exactly before it is believed.

#pragma once

#include <initializer_list>

#include "base/numbers.hpp"
#include "base/random.hpp"
#include "base/worker.hpp"
#include "engine/tour/tour.hpp"
#include "model/taming.hpp"

namespace qals {

/// What every thread of one TSP shares.
struct TspNeighbours {
    explicit TspNeighbours(const Tsp& given)
        : closed(given.ends.open ? std::optional(round_trip_of(given)) : std::nullopt),
          round_trip(closed ? *closed : given),
          tamed(round_trip),
          problem(tamed.get()),
          symmetric(problem.distance.is_symmetric()),
          uneven(tamed.is_changed()),
          // Without reversals fewer moves are open, so each needs more candidates.
          count(std::min<std::size_t>(symmetric ? 12 : 32,
                                      std::max<std::size_t>(problem.size(), 1) - 1)) {
        const Tsp& tsp = round_trip;
        std::vector<double> near;
        for (Variable city = 0; city < tsp.size(); ++city) {
            Indices others = identity_permutation(tsp.size());
            others.erase(others.begin() + city);
            const auto kept = others.begin() + static_cast<std::ptrdiff_t>(count);
            std::ranges::partial_sort(others, kept, {}, [&](Variable to) {
                return std::pair(tsp.distance(city, to), to);
            });
            lists.insert(lists.end(), others.begin(), kept);
            const auto first = std::find_if(
                others.begin(), kept, [&](Variable to) { return problem.distance(city, to) != 0; });
            if (first != kept) near.push_back(std::abs(problem.distance(city, *first)));
        }
        double longest = 0;
        for (const double cell : problem.distance.cells())
            longest = std::max(longest, std::abs(cell));
        noise = longest * 1e-14;  // some dozens of roundings
        if (near.empty()) return;

        constexpr double harmless = 0x1p20;  // a ratio that leaves 33 bits for the usual legs
        uneven = uneven || noise >= 1 || longest > harmless * median(near);
    }

    /// The cities that are cheapest to reach from `city`, nearest first.
    [[nodiscard]] std::span<const Variable> of(Variable city) const {
        return {lists.data() + city * count, count};
    }

    std::optional<Tsp> closed;  ///< if the given problem is a path
    const Tsp& round_trip;
    TamedTsp tamed;
    const Tsp& problem;  ///< the tamed one
    bool symmetric;
    /// Whether some distances are so long that doubles may lose what a move gains.
    bool uneven;
    double noise = 0;  ///< gains below this may be rounding error
    std::size_t count;
    Indices lists;
};

class TourDescent {
public:
    TourDescent(const TspNeighbours& neighbours, Permutation order)
        : neighbours_(neighbours),
          tour_(std::move(order)),
          length_(neighbours.problem.score(tour_.order()).to_double()),
          is_awake_(tour_.size()) {}

    [[nodiscard]] const Tour& tour() const { return tour_; }
    [[nodiscard]] double length() const { return length_; }

    /// Replaces the tour by one that needs no second look.
    void reset(const Tour& tour, double length) {
        tour_ = tour;
        length_ = length;
    }

    void wake_all() {
        for (const Variable city : tour_.order()) wake(city);
    }

    /// As Tour::exchange, whatever it costs.
    void exchange(Variable a, Variable b, Variable c) {
        for (const auto& [from, to] : {std::pair{a, b}, std::pair{b, c}, std::pair{c, a}}) {
            length_ += distance(from, tour_.after(to)) - distance(from, tour_.after(from));
            wake(from);
            wake(tour_.after(from));
        }
        tour_.exchange(a, b, c);
        ++made_;
        check_length();
    }

    Effort descend(const StopFlag& stop) {
        while (!awake_.empty() && !stop.raised()) {
            const Variable city = awake_.back();
            awake_.pop_back();
            is_awake_[city] = 0;
            if (!improve(city, true) && neighbours_.symmetric) improve(city, false);
        }
        const Effort effort{8 * tried_ + made_ * (40 + tour_.size() / 16), tried_};
        tried_ = made_ = 0;
        return effort;
    }

private:
    [[nodiscard]] double distance(Variable from, Variable to) const {
        return neighbours_.problem.distance(from, to);
    }
    [[nodiscard]] Variable next(Variable city, bool forward) const {
        return forward ? tour_.after(city) : tour_.before(city);
    }

    /// Whether it pays to drop the 1st, 3rd, ... edge of the closed walk `cities` for the others.
    /// `gain` is what that saves, in doubles.
    [[nodiscard]] bool pays(double gain, std::initializer_list<Variable> cities) const {
        return gain > neighbours_.noise ||
               (gain > 0 && neighbours_.uneven && pays_exactly({cities.begin(), cities.size()}));
    }

    [[nodiscard]] bool pays_exactly(std::span<const Variable> cities) const {
        ExactSum gain;
        for (std::size_t k = 0; k < cities.size(); k += 2) {
            gain.add(distance(cities[k], cities[k + 1]));
            gain.add(-distance(cities[(k + 2) % cities.size()], cities[k + 1]));
        }
        return gain.value().to_double() > 0;
    }

    /// Replaces the edge from `a` to its next city by one to a nearer city `c`, and closes the tour
    /// again with two or three changed edges in all.
    bool improve(Variable a, bool forward) {
        const Variable b = next(a, forward);
        for (const Variable c : neighbours_.of(a)) {
            ++tried_;
            const double gain = distance(a, b) - distance(a, c);
            if (gain <= 0) break;
            const Variable d = next(c, forward);
            if (neighbours_.symmetric &&
                pays(gain + distance(c, d) - distance(b, d), {a, b, d, c})) {
                two_opt(a, b, c, d);
                return true;
            }
            if (close_three_opt(a, c, gain, forward)) return true;
        }
        return false;
    }

    /// Or-opt for a stretch of any length. With a -> c in place, b .. d is cut loose, where d came
    /// before c. It goes back in after some city e, as it ran or, if distances allow, turned round.
    bool close_three_opt(Variable a, Variable c, double gain, bool forward) {
        const auto steps = [&](Variable from, Variable to) {
            return forward ? tour_.steps(from, to) : tour_.steps(to, from);
        };
        const Variable b = next(a, forward);
        const Variable d = next(c, !forward);
        gain += distance(d, c);
        for (const Variable f : neighbours_.of(d)) {
            ++tried_;
            const double open = gain - distance(d, f);
            if (open <= 0) break;
            if (f == c || steps(c, f) > steps(c, a)) continue;

            const Variable e = next(f, !forward);
            if (pays(open + distance(e, f) - distance(e, b), {a, b, e, f, d, c})) {
                if (forward) {
                    exchange(a, d, e);
                } else {
                    exchange(f, c, b);
                }
                return true;
            }
            const Variable g = next(f, forward);
            if (neighbours_.symmetric && f != a &&
                pays(open + distance(f, g) - distance(b, g), {a, b, g, f, d, c})) {
                two_opt(a, b, f, g);
                two_opt(a, f, c, d);
                return true;
            }
        }
        return false;
    }

    /// Turns the edges a-b and c-d, which run the same way, into a-c and b-d.
    void two_opt(Variable a, Variable b, Variable c, Variable d) {
        length_ += distance(a, c) + distance(b, d) - distance(a, b) - distance(c, d);
        if (tour_.after(a) == b) {
            tour_.reverse(b, c);
        } else {
            tour_.reverse(c, b);
        }
        for (const Variable city : {a, b, c, d}) wake(city);
        ++made_;
        check_length();
    }

    void wake(Variable city) {
        if (std::exchange(is_awake_[city], 1) == 0) awake_.push_back(city);
    }

    void check_length() const {
        check_tracked(length_, 1e7 * neighbours_.noise,
                      [&] { return neighbours_.problem.score(tour_.order()).to_double(); });
    }

    const TspNeighbours& neighbours_;
    Tour tour_;
    double length_;
    Indices awake_;
    Bits is_awake_;
    std::uint64_t tried_ = 0;
    std::uint64_t made_ = 0;
};

}  // namespace qals
