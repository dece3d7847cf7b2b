#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "bridge/sampler.hpp"
#include "search/run.hpp"

namespace qals {

/// Hands the whole problem to the sampler, with `Layout::embedding` or `Layout::hybrid`. Each
/// iteration is one call, and there is only one unless the run has an iteration limit.
std::unique_ptr<Search> make_whole_problem_search(Run& run, Sampler& sampler, Layout layout,
                                                  std::optional<std::uint32_t> reads,
                                                  std::optional<double> penalty);

}  // namespace qals
