// A walk over a QUBO: one local search, started again and again for ever longer attempts. The walks
// of a thread keep their results in one elite pool, from which some of them start.

#pragma once

#include "engine/qubo/attempt.hpp"

namespace qals {

/// Whether an attempt's result owes anything to earlier ones.
enum class Lineage : std::uint8_t { own, elite };

struct WalkPlan {
    std::string_view name;
    double share;   ///< of the time, before anything is known
    double growth;  ///< an attempt's length, as a part of all that the walk has had
    Lineage lineage;
    std::function<std::unique_ptr<Attempt>(const Landscape&)> make;
};

/// Its solutions are in the bits of the presolved core. The arguments must outlive it.
std::unique_ptr<Worker> make_multi_start(const WalkPlan& plan, ElitePool& pool, Rng& rng);

}  // namespace qals
