#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "base/archive.hpp"
#include "base/stop_flag.hpp"
#include "model/problem.hpp"

namespace qals {

class Recovered;

struct EngineSettings {
    std::uint64_t seed = 0;
    unsigned threads = 1;
    const Recovered* recovered = nullptr;  ///< what a QUBO's penalties spell out, if anything
    /// The run ends by the clock and need not replay, so no thread waits idle for another.
    bool is_timed = false;
};

/// Counted work, in nominal nanoseconds of one thread. It never depends on the clock.
using Work = std::uint64_t;

/// The classical search, in steps of counted work: unless it `is_timed`, the same calls give the
/// same answers.
class Engine {
public:
    virtual ~Engine() = default;

    /// Takes in a solution from outside. `best()` is then at least as good.
    virtual void adopt(const Solution& solution) = 0;

    /// Searches a little further and returns the work that each thread did. Steps grow from a
    /// fraction of a millisecond to about ten. A raised stop flag cuts the step short, and the
    /// state is then valid but no longer that of an undisturbed run.
    virtual Work step() = 0;

    [[nodiscard]] virtual const Solution& best() const = 0;
    /// Grows whenever `best()` changes, so that callers need not compare or rescore.
    [[nodiscard]] virtual std::uint64_t improvements() const = 0;
    /// True only after a finished proof that `best()` is optimal.
    [[nodiscard]] virtual bool proven_optimal() const = 0;

    /// Spin updates or moves tried so far, over all lanes and threads.
    [[nodiscard]] virtual std::uint64_t updates() const = 0;
    /// What runs, for people: "anneal, 64 x int8 lanes, avx512".
    [[nodiscard]] virtual std::string description() const = 0;

    /// Saves or restores everything that later steps depend on.
    virtual void transfer(Archive& archive) = 0;
};

/// `problem` and `stop` must outlive the engine.
std::unique_ptr<Engine> make_engine(const Problem& problem, const EngineSettings& settings,
                                    const StopFlag& stop);

}  // namespace qals
