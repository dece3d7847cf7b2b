// One thread's search of a QUBO: a portfolio of walks on the presolved core, and the way back.

#include <utility>

#include "engine/engine.hpp"
#include "engine/portfolio.hpp"
#include "engine/qubo/qubo_plan.hpp"

namespace qals {
namespace {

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
            const auto make = [this, &walk](Seat) { return make_multi_start(walk, pool_, rng_); };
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
