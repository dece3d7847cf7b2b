#pragma once

#include <optional>

#include "base/worker.hpp"
#include "model/problem.hpp"

namespace qals {

/// Stands in for a run: keeps the best solution that a worker reports, and whether it is proven.
struct Hearing {
    explicit Hearing(const Problem& given) : problem(given) {}

    Work advance(Worker& worker, Work budget) {
        const auto keep = [this](const Solution& solution) {
            const bool gains =
                !best || problem.better(problem.judge(solution), problem.judge(*best));
            if (gains) best = solution;
            return gains;
        };
        const auto prove = [this](Proof, std::size_t) { is_proven = true; };
        return worker
            .advance(budget, {.solution = keep, .nothing_better = prove, .stop = StopFlag()})
            .work;
    }

    const Problem& problem;
    std::optional<Solution> best;
    bool is_proven = false;
};

}  // namespace qals
