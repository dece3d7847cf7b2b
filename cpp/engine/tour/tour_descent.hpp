#pragma once

#include <initializer_list>
#include <span>
#include <vector>

#include "base/worker.hpp"
#include "engine/tour/tour.hpp"
#include "model/taming.hpp"

namespace qals {

/// What every island of one TSP shares.
struct TspNeighbours {
    explicit TspNeighbours(const Tsp& given);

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
    std::vector<Variable> lists;
};

/// Local search on a tour. It looks only at cities whose edges have changed since it last did.
class TourDescent {
public:
    TourDescent(const TspNeighbours& neighbours, Permutation order);

    [[nodiscard]] const Tour& tour() const { return tour_; }
    [[nodiscard]] double length() const { return length_; }

    /// Replaces the tour by one that needs no second look.
    void reset(const Tour& tour, double length);
    void wake_all();
    /// As Tour::exchange, whatever it costs.
    void exchange(Variable a, Variable b, Variable c);
    Effort descend(const StopFlag& stop);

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
    [[nodiscard]] bool pays_exactly(std::span<const Variable> cities) const;
    bool improve(Variable a, bool forward);
    bool close_three_opt(Variable a, Variable c, double gain, bool forward);
    void two_opt(Variable a, Variable b, Variable c, Variable d);
    void wake(Variable city);
    void check_length() const;

    const TspNeighbours& neighbours_;
    Tour tour_;
    double length_;
    std::vector<Variable> awake_;
    Bits is_awake_;
    std::uint64_t tried_ = 0;
    std::uint64_t made_ = 0;
};

}  // namespace qals
