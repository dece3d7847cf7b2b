#pragma once

#include <memory>

#include "cli/options.hpp"
#include "search/run.hpp"

namespace qals {

/// The search that --method names. `sampler` is null for a method that has no child.
std::unique_ptr<Search> make_search(const Options& options, Run& run, Sampler* sampler);

}  // namespace qals
