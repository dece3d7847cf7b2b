// One thread's search of a QUBO: a portfolio of walks on the presolved core, and the way back.

#include <utility>

#include "engine/engine.hpp"
#include "engine/portfolio.hpp"
#include "engine/qubo/qubo_plan.hpp"

namespace qals {
namespace {

/// A walk: one local search, started again and again for ever longer attempts. The walks of a
/// thread keep their results, in the bits of the core, in one pool, from which some of them start.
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

class QuboWalks final : public Worker {
public:
    QuboWalks(std::shared_ptr<const QuboPlan> plan, Seat seat)
        : plan_(std::move(plan)),
          landscape_(plan_->landscape()),
          pool_(landscape_),
          rng_(seat.seed),
          walks_(members(), seat) {}

    Effort advance(Work budget, const Listener& listener) override {
        const Presolve& presolve = landscape_.presolve();
        bool gained = !std::exchange(has_answered_, true);
        if (gained && plan_->outright()) listener.solution({.bits = *plan_->outright()});
        if (plan_->is_proven()) {
            listener.nothing_better(Proof::exact, 1);
            return {};
        }
        // Scoring from the input is slow, so the listener hears only of the last gain.
        const Listener on_core{.solution = [&](const Solution&) { return gained = true; },
                               .stop = listener.stop};
        const Effort effort = budget == 0 ? Effort() : walks_.advance(budget, on_core);

        if (gained) listener.solution({.bits = presolve.expand(pool_.best().bits)});
        return effort;
    }

    void adopt(const Solution& solution) override {
        if (plan_->is_proven()) return;
        Effort uncounted;
        const Bits core = landscape_.presolve().restrict_to_core(solution.bits);
        // Presolve's choices for the other variables may be better than the solution's own.
        if (pool_.admit(landscape_.score(core), uncounted)) has_answered_ = false;
    }

    void transfer(Archive& archive) override { archive(pool_, rng_, walks_, has_answered_); }

    [[nodiscard]] State state() const override {
        return has_answered_ ? walks_.state() : State::ready;
    }

    [[nodiscard]] std::string description() const override {
        if (plan_->is_proven()) return "presolve";
        return walks_.description() + ", on " + std::string(landscape_.number_type()) + " with " +
               landscape_.kernels().name;
    }

private:
    std::vector<Member> members() {
        std::vector<Member> all;
        for (const WalkPlan& walk : plan_->walks()) {
            const auto make = [this, &walk](Seat) {
                return std::make_unique<MultiStart>(walk, pool_, rng_);
            };
            all.push_back(
                {walk.name, walk.share, make, all.size() * plan_->work_between_first_turns()});
        }
        return all;
    }

    std::shared_ptr<const QuboPlan> plan_;
    const Landscape& landscape_;
    ElitePool pool_;
    Rng rng_;
    Portfolio walks_;
    bool has_answered_ = false;
};

}  // namespace

MakeWorker qubo_walks(const Qubo& problem, const Recovered* recovered) {
    return [plan = std::make_shared<const QuboPlan>(problem, recovered)](Seat seat) {
        return std::make_unique<QuboWalks>(plan, seat);
    };
}

}  // namespace qals
