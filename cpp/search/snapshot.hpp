#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "base/worker.hpp"
#include "model/rules.hpp"
#include "search/record.hpp"
#include "search/solutions/listed.hpp"
#include "search/verdict.hpp"

namespace qals {

/// Which part found a solution. `start` is a given or arbitrary first solution: nobody's gain.
enum class Source : std::uint8_t { start, sampler, perturbation, polish };

constexpr std::string_view name_of(Source source) {
    constexpr std::array<std::string_view, 4> names{"start", "sampler", "perturbation", "polish"};
    return names.at(static_cast<std::size_t>(source));
}

/// How far each part moved the best objective, in the problem's own units, from the first
/// feasible answer on.
struct Gains {
    double sampler = 0;
    double perturbation = 0;
    double polish = 0;
};

/// The same, but only from the engine's first feasible answer on. That leaves out the descent from
/// the start, which is easy for anyone.
struct Credit {
    double objective = 0;  ///< the best when the engine answered
    Gains gains;
};

/// Seconds since the process started, and since the model was built. A resume adds to both.
struct Elapsed {
    double total = 0;
    double search = 0;
};

struct Best {
    Solution solution;
    Score score;
    Source source = Source::start;
    Gains gains;
    Elapsed found;
    std::optional<Credit> credit;  ///< none until an engine has answered
};

/// Where a run stands: all that a result or the portable part of a checkpoint needs of it.
struct Snapshot : Verdict {
    std::shared_ptr<const Best> best;  ///< null until there is an answer
    std::uint64_t iterations = 0;
    std::uint64_t updates = 0;
    Elapsed elapsed;
    Record details;
    /// With --solutions, at a checkpoint and at the end: best first, starting with `best` itself.
    std::shared_ptr<const std::vector<Listed>> solutions;
    /// The K for which they are proven to be the K best, or all that there are; otherwise 0.
    std::uint64_t proven_solutions = 0;
};

}  // namespace qals
