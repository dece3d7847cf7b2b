#pragma once

#include <cstdint>
#include <memory>

#include "search/run.hpp"

namespace qals {

enum class Baseline : std::uint8_t { exact, ckk, kk, greedy };

/// One of the paper's classical rivals. Throws InputError for a problem that it does not take.
std::unique_ptr<Search> make_baseline_search(Run& run, Baseline baseline);

}  // namespace qals
