#pragma once

#include <memory>

#include "engine/qubo/attempt.hpp"
#include "engine/qubo/structure.hpp"

namespace qals {

/// The travelling salesman inside an assignment whose rows, or columns, are steps in time: each
/// is coupled only to the one before and the one after.
struct HiddenTour {
    /// If the steps form a path, the last city is a depot that stands before and after it.
    Tsp tsp;
    std::vector<Indices> steps;  ///< the variable of each city at each step
};

std::optional<HiddenTour> find_tour(const Assignment& assignment);

/// Searches the tour by its own moves, and scores what it finds on the QUBO.
std::unique_ptr<Attempt> make_tour_search(const Landscape& landscape, const HiddenTour& tour);

}  // namespace qals
