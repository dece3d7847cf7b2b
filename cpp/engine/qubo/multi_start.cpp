#include "engine/qubo/multi_start.hpp"

#include <utility>

namespace qals {
namespace {

class MultiStart final : public Worker {
public:
    MultiStart(const WalkPlan& plan, ElitePool& pool, Rng& rng)
        : plan_(plan), landscape_(pool.landscape()), pool_(pool), rng_(rng) {}

    Effort advance(Work budget, const Listener& listener) override {
        Effort effort;
        if (!std::exchange(under_way_, true)) {
            const auto length = static_cast<Work>(plan_.growth * static_cast<double>(spent_));
            effort = attempt().begin(length, pool_, rng_);
        }
        while (effort.work < budget && under_way_ && !listener.stop.raised()) {
            effort += attempt().finished() ? conclude(listener) : attempt().stride(rng_);
        }
        spent_ += effort.work;
        return effort;
    }

    /// An attempt that gave way would find its tables gone from the cache.
    [[nodiscard]] State state() const override { return under_way_ ? State::busy : State::ready; }

    void transfer(Archive& archive) override {
        archive(spent_, under_way_);
        if (under_way_) archive(attempt());
    }

private:
    Attempt& attempt() {
        if (!attempt_) attempt_ = plan_.make(landscape_);
        return *attempt_;
    }

    Effort conclude(const Listener& listener) {
        under_way_ = false;
        Effort effort{8 * landscape_.size(), 0};
        Candidate found = attempt().harvest(effort);
        // On a large problem the walks' buffers together would be several times the problem.
        constexpr std::size_t large = 32'000;
        if (landscape_.size() > large) attempt_.reset();
        // A pass over the true weights can cost more than the attempt, so only contenders get one.
        if (found.bits == pool_.best().bits) found = pool_.best();
        if (found.rounding_error > 0 &&
            found.energy - found.rounding_error <= pool_.best().energy) {
            landscape_.descend(found);
            effort.work += landscape_.pass_work();
        }
        if (plan_.lineage == Lineage::own) pool_.add_newcomer(found);
        if (pool_.admit(std::move(found), effort)) listener.solution({.bits = pool_.best().bits});
        return effort;
    }

    const WalkPlan& plan_;
    const Landscape& landscape_;
    ElitePool& pool_;
    Rng& rng_;
    std::unique_ptr<Attempt> attempt_;
    Work spent_ = 0;
    bool under_way_ = false;
};

}  // namespace

std::unique_ptr<Worker> make_multi_start(const WalkPlan& plan, ElitePool& pool, Rng& rng) {
    return std::make_unique<MultiStart>(plan, pool, rng);
}

}  // namespace qals
