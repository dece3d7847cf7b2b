#include "moves/tour_move.hpp"

namespace qals {

double TourMove::delta(const Tsp& tsp, const Permutation& tour) const {
    const auto distance = [&tsp, n = tsp.size()](Variable from, Variable to) {
        return std::max(from, to) < n ? tsp.distance(from, to) : 0;
    };
    // The tour runs a, b .. c, d .. e, f.
    const Variable a = tour[cuts[0]];
    const Variable b = tour[cuts[0] + 1];
    const Variable c = tour[cuts[1]];
    const Variable e = tour[cuts[2]];
    const Variable f = tour[cuts[2] + 1 == tour.size() ? 0 : cuts[2] + 1];
    if (cuts[1] == cuts[2]) {
        return distance(a, c) + distance(b, f) - (distance(a, b) + distance(c, f));
    }
    const Variable d = tour[cuts[1] + 1];
    const double cut = distance(a, b) + distance(c, d) + distance(e, f);
    switch (join) {
        case Join::exchange:
            return distance(a, d) + distance(e, b) + distance(c, f) - cut;
        case Join::exchange_reversing_first:
            return distance(a, d) + distance(e, c) + distance(b, f) - cut;
        case Join::exchange_reversing_second:
            return distance(a, e) + distance(d, b) + distance(c, f) - cut;
        case Join::reverse_each:
            break;
    }
    return distance(a, c) + distance(b, e) + distance(d, f) - cut;
}

bool TourMove::clashes_with(const TourMove& other) const {
    const TourMove& inner = span() < other.span() ? *this : other;
    const TourMove& outer = span() < other.span() ? other : *this;
    return std::ranges::any_of(outer.cuts, [&](std::uint32_t cut) {
        return inner.cuts[0] <= cut && cut <= inner.cuts[2];
    });
}

void TourMove::make(Permutation& tour) const {
    const auto first = tour.begin() + cuts[0] + 1;
    const auto second = tour.begin() + cuts[1] + 1;
    const auto end = tour.begin() + cuts[2] + 1;
    if (join == Join::exchange_reversing_first || join == Join::reverse_each) {
        std::reverse(first, second);
    }
    if (join == Join::exchange_reversing_second || join == Join::reverse_each) {
        std::reverse(second, end);
    }
    if (join != Join::reverse_each) std::rotate(first, second, end);
}

}  // namespace qals
