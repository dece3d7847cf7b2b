#pragma once

#include <memory>

#include "run/settings.hpp"
#include "search/run.hpp"

namespace qals {

bool uses_sampler(Method method);

/// The search for `settings.method`. `sampler` is null for a method that uses none.
std::unique_ptr<Search> make_search(const Settings& settings, Run& run, Sampler* sampler);

}  // namespace qals
