#include "engine/engine.hpp"

#include "engine/archipelago.hpp"
#include "engine/assignment/qap_island.hpp"
#include "engine/partition/partition_island.hpp"
#include "engine/qubo/qubo_island.hpp"
#include "engine/tour/tsp_island.hpp"

namespace qals {
namespace {

MakeIsland islands_for(const Problem& problem) {
    if (const auto* partition = problem.as<Partition>()) return partition_islands(*partition);
    if (const auto* tsp = problem.as<Tsp>()) return tsp_islands(*tsp);
    if (const auto* qap = problem.as<Qap>()) return qap_islands(*qap);
    return qubo_islands(problem.qubo());
}

}  // namespace

std::unique_ptr<Engine> make_engine(const Problem& problem, const EngineSettings& settings,
                                    const StopFlag& stop) {
    return std::make_unique<Archipelago>(settings, stop, islands_for(problem));
}

}  // namespace qals
