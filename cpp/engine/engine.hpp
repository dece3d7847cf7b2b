// The classical engine: for each kind of problem, the workers that search it.

#pragma once

#include "base/worker.hpp"
#include "bridge/highs_worker.hpp"
#include "model/problem.hpp"
#include "model/schedule.hpp"
#include "rows/translation.hpp"

namespace qals {

struct Engine {
    MakeWorker make;
    /// The workers of a long tour keep their own threads in step, so a run makes only one.
    bool has_own_threads = false;
};

/// Presolves, and chooses the workers. `recovered` may be null. Both must outlive the workers.
Engine make_engine(const Problem& problem, const Recovered* recovered, unsigned threads,
                   const HighsSettings& highs = {});

/// The workers that only bound or prove. Unless they `insist`, they rest where a proof is hopeless.
MakeWorker make_provers(const Problem& problem, bool insist, const HighsSettings& highs);
/// Whether HiGHS's tree is among them. Otherwise it searches too, and belongs to the engine.
bool highs_only_proves(const Constrained& model);

/// The prover of a QUBO or a cut, whose workers share one tree.
MakeWorker sdp_tree(const Problem& problem, bool insist);

// The searches of each kind. What they are given must outlive their workers.

MakeWorker qubo_walks(const Qubo& problem, const Recovered* recovered);
MakeWorker row_walks(Translation model);
MakeWorker schedule_search(const Constrained& model, Sense sense, Schedule schedule);
MakeWorker partition_search(const Partition& problem);
MakeWorker memetic_search(const Qap& problem, Sense sense);
/// For a tour that is small, asymmetric, short of roads or very uneven.
MakeWorker iterated_descent(const Tsp& problem);
/// For any other, which `TourMap::suits`.
MakeWorker tour_workers(const Tsp& problem, unsigned threads);

}  // namespace qals
