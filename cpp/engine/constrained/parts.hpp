#pragma once

#include "base/random.hpp"
#include "engine/constrained/relaxation.hpp"
#include "rows/point.hpp"

namespace qals::constrained {

/// How the variables of a part are chosen.
enum class Focus : std::uint8_t {
    disagreement,  ///< where the relaxation has other values, and then by reduced cost
    support,       ///< those that are not zero, and then by reduced cost
    like_rows,     ///< of rows of about one length, such as a few machines
    near_rows,     ///< of rows that share variables
};

/// About `size` variables to free, of a linear program that stands at `values`.
Indices choose_part(const IndexedProgram& indexed, const Values& values,
                    const Relaxation& relaxation, Focus focus, std::size_t size, Rng& rng);

/// The program in the `free` variables, with the others as they are at `point`.
Program cut_out(const IndexedProgram& indexed, const Point& point, const Indices& free);

}  // namespace qals::constrained
