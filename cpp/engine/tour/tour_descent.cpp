#include "engine/tour/tour_descent.hpp"

#include <algorithm>
#include <utility>

#include "base/numbers.hpp"
#include "base/random.hpp"
#include "model/round_trip.hpp"

namespace qals {

TspNeighbours::TspNeighbours(const Tsp& given)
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
        std::ranges::partial_sort(
            others, kept, {}, [&](Variable to) { return std::pair(tsp.distance(city, to), to); });
        lists.insert(lists.end(), others.begin(), kept);
        const auto first = std::find_if(
            others.begin(), kept, [&](Variable to) { return problem.distance(city, to) != 0; });
        if (first != kept) near.push_back(std::abs(problem.distance(city, *first)));
    }
    double longest = 0;
    for (const double cell : problem.distance.cells()) longest = std::max(longest, std::abs(cell));
    noise = longest * 1e-14;
    if (near.empty()) return;

    constexpr double harmless = 0x1p20;
    uneven = uneven || noise >= 1 || longest > harmless * median(near);
}

TourDescent::TourDescent(const TspNeighbours& neighbours, Permutation order)
    : neighbours_(neighbours),
      tour_(std::move(order)),
      length_(neighbours.problem.score(tour_.order()).to_double()),
      is_awake_(tour_.size()) {}

void TourDescent::reset(const Tour& tour, double length) {
    tour_ = tour;
    length_ = length;
}

void TourDescent::wake(Variable city) {
    if (std::exchange(is_awake_[city], 1) == 0) awake_.push_back(city);
}

void TourDescent::wake_all() {
    for (const Variable city : tour_.order()) wake(city);
}

Effort TourDescent::descend(const StopFlag& stop) {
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

bool TourDescent::pays_exactly(std::span<const Variable> cities) const {
    ExactSum gain;
    for (std::size_t k = 0; k < cities.size(); k += 2) {
        gain.add(distance(cities[k], cities[k + 1]));
        gain.add(-distance(cities[(k + 2) % cities.size()], cities[k + 1]));
    }
    return gain.value().to_double() > 0;
}

/// Replaces the edge from `a` to its next city by one to a nearer city `c`, and closes the tour
/// again with two or three changed edges in all.
bool TourDescent::improve(Variable a, bool forward) {
    const Variable b = next(a, forward);
    for (const Variable c : neighbours_.of(a)) {
        ++tried_;
        const double gain = distance(a, b) - distance(a, c);
        if (gain <= 0) break;
        const Variable d = next(c, forward);
        if (neighbours_.symmetric && pays(gain + distance(c, d) - distance(b, d), {a, b, d, c})) {
            two_opt(a, b, c, d);
            return true;
        }
        if (close_three_opt(a, c, gain, forward)) return true;
    }
    return false;
}

/// Or-opt for a stretch of any length. With a -> c in place, b .. d is cut loose, where d came
/// before c. It goes back in after some city e, as it ran or, if distances allow, turned round.
bool TourDescent::close_three_opt(Variable a, Variable c, double gain, bool forward) {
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
void TourDescent::two_opt(Variable a, Variable b, Variable c, Variable d) {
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

void TourDescent::exchange(Variable a, Variable b, Variable c) {
    for (const auto& [from, to] : {std::pair{a, b}, std::pair{b, c}, std::pair{c, a}}) {
        length_ += distance(from, tour_.after(to)) - distance(from, tour_.after(from));
        wake(from);
        wake(tour_.after(from));
    }
    tour_.exchange(a, b, c);
    ++made_;
    check_length();
}

void TourDescent::check_length() const {
    check_tracked(length_, 1e7 * neighbours_.noise,
                  [&] { return neighbours_.problem.score(tour_.order()).to_double(); });
}

}  // namespace qals
