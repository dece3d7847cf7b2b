#pragma once

#include <cstddef>

#include "bridge/sampler.hpp"

namespace qals {

/// Median round trips of one problem, in milliseconds.
struct PipeTimings {
    std::size_t couplers = 0;
    std::size_t binary_bytes = 0;  ///< both directions
    std::size_t text_bytes = 0;
    double msgpack_ms = 0;
    double text_ms = 0;
    double raw_ms = 0;
};

/// Times a problem on the first `variables` qubits and all their couplers: through the real
/// protocol, through the paper's text triplets, and as a bare copy of the same bytes.
PipeTimings time_pipes(SamplerSettings settings, std::size_t variables);

}  // namespace qals
