#pragma once

#include <array>
#include <chrono>
#include <optional>
#include <string>

#include "base/platform.hpp"
#include "base/value.hpp"
#include "bridge/highs_worker.hpp"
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
    hybrid
};

struct MethodTraits {
    std::string_view name;
    bool has_engine = false;
    bool lists_solutions = false;  ///< it takes --solutions, and otherwise breaks ties at random
    bool is_endless = false;       ///< it needs a default time limit
};

/// In the order of `Method`.
inline constexpr std::array<MethodTraits, 9> method_table{{
    {.name = "guided", .has_engine = true, .lists_solutions = true, .is_endless = true},
    {.name = "paper"},
    {.name = "classical", .has_engine = true, .lists_solutions = true, .is_endless = true},
    {.name = "exact", .lists_solutions = true},
    {.name = "ckk", .is_endless = true},
    {.name = "kk"},
    {.name = "greedy"},
    {.name = "embedding"},
    {.name = "hybrid"},
}};

constexpr const MethodTraits& traits_of(Method method) {
    return method_table.at(static_cast<std::size_t>(method));
}
constexpr std::string_view name_of(Method method) { return traits_of(method).name; }

/// When the user wants a run to end.
struct Limits {
    std::optional<double> seconds;
    std::optional<std::uint64_t> iterations;
    std::optional<Value> target;
    std::optional<double> gap;
};

/// The part of `Settings` that a search sees. A field means what the flag of its name does.
struct SearchSettings {
    Method method = Method::guided;
    std::uint64_t seed = 0;
    unsigned threads = usable_cores();
    bool recover = true;
    bool bound = true;
    std::optional<std::uint32_t> solutions;
    std::optional<std::uint32_t> seen;
    Limits limits;
    /// The time limit and the result's seconds count from here; by default, from the call.
    std::optional<std::chrono::steady_clock::time_point> started;

    std::optional<std::uint32_t> reads;
    std::optional<double> penalty;
    struct {
        bool polish = true;  ///< whether the classical engine works beside the sampler
    } guided;
    PaperSettings paper;

    std::string trace;       ///< a file's name, or empty
    std::string checkpoint;  ///< the same
    /// Starts HiGHS's child. If it is empty, `solve` fills in this build's own.
    std::vector<std::string> highs_command;

    /// Whether `exact` takes its answers from the engine. `solve` sets it, by the problem's size.
    bool exact_has_engine = false;

    [[nodiscard]] bool has_engine() const {
        return traits_of(method).has_engine || exact_has_engine;
    }
    /// Whether the run must take the same course each time, as a seed, a resume or `exact`
    /// promises.
    [[nodiscard]] bool replays() const {
        return limits.iterations || !checkpoint.empty() || method == Method::exact;
    }
    /// Whether the user wants a bound as much as an answer.
    [[nodiscard]] bool seeks_proof() const { return method == Method::exact || limits.gap; }
    [[nodiscard]] HighsSettings highs() const {
        // A target says that the user is waiting for an answer, and not for a bound.
        return {.command = highs_command,
                .is_counted = limits.iterations || method == Method::exact,
                .wants_bound = bound && (seeks_proof() || !limits.target)};
    }
    [[nodiscard]] bool stops_by_default() const {
        return traits_of(method).is_endless && !limits.seconds && !limits.iterations;
    }
    /// A gap is worth the whole of the default time, since bounds go on closing after a stall.
    [[nodiscard]] bool stops_on_stall() const {
        return stops_by_default() && traits_of(method).has_engine && !limits.gap;
    }
};

}  // namespace qals
