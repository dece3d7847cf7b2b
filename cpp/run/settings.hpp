#pragma once

#include "bridge/sampler.hpp"
#include "run/checkpoint_format.hpp"
#include "search/search_settings.hpp"

namespace qals {

/// How to solve a problem. A field means what the flag of its name does: see docs/cli.md.
struct Settings : SearchSettings {
    std::optional<Solution> initial;
    /// For a method that has no end of its own, if `limits` has neither seconds nor iterations.
    std::optional<double> default_seconds = 10;
    /// If its Python or its solver.py is left empty, the run finds its own.
    SamplerSettings sampler;

    double checkpoint_seconds = 10;
    std::optional<Checkpoint> resume;  ///< from `read_checkpoint`
    /// Stored in checkpoints beside the method, the seed and the threads. A resume that differs in
    /// any of them drops the search's state, and carries on from the best solution.
    OptionValues remembered;
};

}  // namespace qals
