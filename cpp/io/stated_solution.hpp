#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "io/read_solution.hpp"
#include "io/text/text.hpp"

namespace qals::io {

struct StatedValue {
    double value;
    std::size_t line = 0;
};

/// What a file says, before it is held against the problem.
struct StatedSolution {
    std::vector<StatedValue> values;
    std::vector<Label> labels = {};  ///< of the values, if the file names them
    std::optional<double> cost = {};
    bool by_name = false;    ///< even if it names none
    bool has_stops = false;  ///< the values are each city's stop, and not each stop's city

    [[nodiscard]] bool holds(double value) const {
        return std::ranges::count(values, value, &StatedValue::value) > 0;
    }
};

/// Lines of a name and a value, as HiGHS, SCIP, Gurobi and CBC write them.
std::optional<StatedSolution> stated_by_solver(const Text& text, const Problem& problem);

/// Holds the values against the domains. A variable that is not named is 0, and an unnamed list
/// must have the problem's length.
LoadedSolution whole_values(const Text& text, const StatedSolution& stated, const Problem& problem);

}  // namespace qals::io
