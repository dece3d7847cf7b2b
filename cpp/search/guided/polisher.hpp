#pragma once

#include <memory>

#include "bridge/sampler.hpp"
#include "engine/engine.hpp"
#include "search/run.hpp"

namespace qals::guided {

/// Nominal nanoseconds that a local annealer needs for `request`.
Work sampling_work(const Request& request);

/// The classical engine, working in the time that the sampler takes.
class Polisher {
public:
    Polisher(Run& run, Sampler& sampler);

    /// Works while the child starts, unless the run must replay.
    void work_until_greeted();
    /// Works while `request` is with the sampler.
    void work_beside(const Request& request);
    /// Works until the engine stalls, for when the sampler can be called no more.
    void finish();

    void adopt(const Solution& solution);
    /// Offers the engine's best if it is new, and says whether that was the run's best.
    /// Nothing is offered before the first call of this, so the sampler's answers come first.
    bool publish();
    [[nodiscard]] const Solution& best() const { return engine_->best(); }

    void transfer(Archive& archive);

private:
    Work step();
    [[nodiscard]] bool has_work() const { return !run_.stopped() && !engine_->proven_optimal(); }
    void offer();

    Run& run_;
    Sampler& sampler_;
    std::unique_ptr<Engine> engine_;
    Work scoring_work_;
    Work since_offer_ = 0;
    std::int64_t credit_ = 0;    ///< work still due to the engine; below zero after a long step
    std::uint64_t offered_ = 0;  ///< the engine's count of improvements at the last offer
    bool started_ = false;
    bool publishing_ = false;
    bool leads_ = false;
};

}  // namespace qals::guided
