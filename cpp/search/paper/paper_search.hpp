#pragma once

#include <memory>

#include "bridge/sampler.hpp"
#include "search/paper/paper_settings.hpp"
#include "search/run.hpp"

namespace qals {

/// Algorithm 2 of Bonomi et al. (2022), with the corrections that docs/paper.md lists.
std::unique_ptr<Search> make_paper_search(Run& run, Sampler& sampler,
                                          const PaperSettings& settings);

}  // namespace qals
