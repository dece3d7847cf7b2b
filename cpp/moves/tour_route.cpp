#include "moves/tour_route.hpp"

namespace qals {

double TourRoute::delta(const TourMove& move) const {
    const auto distance = [this, free = free_end()](Variable from, Variable to) {
        return std::max(from, to) < free ? tsp_.distance(from, to) : 0;
    };
    const auto [cuts, join] = move;
    using Join = TourMove::Join;
    // The tour runs a, b .. c, d .. e, f.
    const Variable a = route_[cuts[0]];
    const Variable b = route_[cuts[0] + 1];
    const Variable c = route_[cuts[1]];
    const Variable e = route_[cuts[2]];
    const Variable f = route_[cuts[2] + 1 == route_.size() ? 0 : cuts[2] + 1];
    if (cuts[1] == cuts[2]) {
        return distance(a, c) + distance(b, f) - (distance(a, b) + distance(c, f));
    }
    const Variable d = route_[cuts[1] + 1];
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

void TourRoute::lay_out(const Permutation& tour) {
    const TourEnds& ends = tsp_.ends;
    route_.assign(ends.open && !ends.start ? 1 : 0, free_end());
    for (const Variable city : tour) {
        positions_[city] = static_cast<std::uint32_t>(route_.size());
        route_.push_back(city);
    }
    if (ends.open && !ends.end) route_.push_back(free_end());
}

Indices TourRoute::random_cuts(std::size_t most, Rng& rng) const {
    const bool few = cut_count() <= 16 * most;
    Indices cuts = few ? random_permutation(rng, cut_count()) : Indices();
    while (!few && cuts.size() < most) cuts.push_back(below(rng, cut_count()));
    cuts.resize(std::min(cuts.size(), most));
    return cuts;
}

Permutation TourRoute::after(std::span<const TourMove> moves) const {
    Permutation tour = route_;
    using Join = TourMove::Join;
    for (const auto& [cuts, join] : moves) {
        const auto first = tour.begin() + cuts[0] + 1;
        const auto second = tour.begin() + cuts[1] + 1;
        const auto end = tour.begin() + cuts[2] + 1;
        if (join == Join::exchange_reversing_first || join == Join::reverse_each)
            std::reverse(first, second);
        if (join == Join::exchange_reversing_second || join == Join::reverse_each)
            std::reverse(second, end);
        if (join != Join::reverse_each) std::rotate(first, second, end);
    }
    std::erase(tour, free_end());
    return tour;
}

const Indices& TourRoute::nearest(Variable city) {
    constexpr std::size_t near_cities = 5;
    Indices& near = nearest_[city];
    if (!near.empty()) return near;
    if (tsp_.distance.has_table()) {
        Indices others = identity_permutation(tsp_.size());
        others.erase(others.begin() + city);
        near.resize(std::min(near_cities, others.size()));
        const auto rank = [&](Variable to) { return std::pair(tsp_.distance(city, to), to); };
        std::ranges::partial_sort_copy(others, near, {}, rank, rank);
        return near;
    }
    if (!tree_) tree_.emplace(points_ = tsp_.distance.coordinates()->in_space());
    tree_->add_nearest(points_[city], city, near_cities, near);
    return near;
}

/// The cuts that would let the city before `cut` go on to one of its nearest.
Indices TourRoute::cuts_near(std::uint32_t cut) {
    const std::uint32_t n = cut_count();
    Indices cuts;
    for (const Variable city : nearest(city_at(cut))) {
        cuts.push_back((positions_[city] + n - 1) % n);
        if (symmetric_) cuts.push_back(positions_[city] % n);
    }
    if (route_.front() == free_end()) cuts.push_back(0);
    if (route_.back() == free_end()) cuts.push_back(n - 1);
    return cuts;
}

void TourRoute::add_joins(std::array<std::uint32_t, 3> cuts, std::vector<TourMove>& moves) const {
    std::ranges::sort(cuts);
    if (cuts[0] == cuts[1] || cuts[1] == cuts[2]) return;
    moves.push_back({cuts, TourMove::Join::exchange});
    if (!symmetric_) return;
    // A stretch of one city has no direction, and would repeat another move.
    const bool first = cuts[1] - cuts[0] > 1;
    const bool second = cuts[2] - cuts[1] > 1;
    if (first) moves.push_back({cuts, TourMove::Join::exchange_reversing_first});
    if (second) moves.push_back({cuts, TourMove::Join::exchange_reversing_second});
    if (first && second) moves.push_back({cuts, TourMove::Join::reverse_each});
}

std::vector<TourMove> TourRoute::moves_at(std::uint32_t cut) {
    const std::uint32_t n = cut_count();
    std::vector<TourMove> moves;
    add_joins({cut, (cut + 1) % n, (cut + 2) % n}, moves);
    for (const std::uint32_t second : cuts_near(cut)) {
        const auto [low, high] = std::minmax(cut, second);
        if (symmetric_ && high - low > 1 && high - low < route_.size() - 1) {
            moves.push_back({{low, high, high}, TourMove::Join::reverse_each});
        }
        for (const std::uint32_t third : cuts_near(second)) {
            add_joins({cut, second, third}, moves);
        }
    }
    return moves;
}

}  // namespace qals
