#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/platform.hpp"
#include "bridge/sampler.hpp"
#include "run/checkpoint_format.hpp"
#include "search/guided/guided_search.hpp"
#include "search/limits.hpp"
#include "search/paper/paper_settings.hpp"

namespace qals {

enum class Method : std::uint8_t {
    guided,
    paper,
    classical,
    exact,
    ckk,
    kk,
    greedy,
    embedding,
    hybrid,
};

inline constexpr std::array<std::string_view, 9> method_names{
    "guided", "paper", "classical", "exact", "ckk", "kk", "greedy", "embedding", "hybrid"};

constexpr std::string_view name_of(Method method) {
    return method_names.at(static_cast<std::size_t>(method));
}

/// How to solve a problem. A field means what the flag of its name does: see docs/cli.md.
struct Settings {
    Method method = Method::guided;
    std::uint64_t seed = 0;
    unsigned threads = usable_cores();
    std::optional<Solution> initial;
    bool recover = true;
    std::optional<std::uint32_t> solutions;

    Limits limits;
    /// For a method that has no end of its own, if `limits` has neither seconds nor iterations.
    std::optional<double> default_seconds = 10;
    /// The time limit and the result's seconds count from here; by default, from the call.
    std::optional<std::chrono::steady_clock::time_point> started;

    /// If its Python or its solver.py is left empty, the run finds its own.
    SamplerSettings sampler;
    std::optional<std::uint32_t> reads;
    std::optional<double> penalty;
    GuidedSettings guided;
    PaperSettings paper;

    std::string trace;       ///< a file's name, or empty
    std::string checkpoint;  ///< the same
    double checkpoint_seconds = 10;
    std::optional<Checkpoint> resume;  ///< from `read_checkpoint`
    /// Stored in checkpoints beside the method, the seed and the threads. A resume that differs in
    /// any of them drops the search's state, and carries on from the best solution.
    OptionValues remembered;
};

}  // namespace qals
