#pragma once

#include <cstdint>
#include <memory>

#include "bridge/sampler.hpp"
#include "search/run.hpp"

namespace qals {

struct GuidedSettings {
    bool polish = true;  ///< whether the classical engine works beside the sampler
    std::uint32_t reads = 10;
};

/// QALS with exact pieces: docs/search.md. `run` and `sampler` must outlive the search.
std::unique_ptr<Search> make_guided_search(Run& run, Sampler& sampler,
                                           const GuidedSettings& settings);

}  // namespace qals
