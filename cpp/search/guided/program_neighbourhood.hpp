#pragma once

#include <functional>

#include "rows/program.hpp"
#include "search/guided/neighbourhood.hpp"

namespace qals::guided {

/// Between a problem's solutions and the values of a program that stands for it.
struct Translation {
    std::function<Values(const Solution&)> values_of;
    std::function<Solution(const Values&)> solution_of;
    /// The problem's variable that a trace names for one of the program's.
    std::function<Variable(Variable)> name_of = [](Variable i) { return i; };
};

/// Moves on a program, with its rows priced. The walk may break rows, so `solution` is the best
/// point that the last call's reads led to, whether or not the walk went there.
std::unique_ptr<Neighbourhood> make_program_neighbourhood(constrained::Program program,
                                                          Translation translation,
                                                          const Solution& start);

}  // namespace qals::guided
