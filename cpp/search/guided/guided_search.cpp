#include "search/guided/guided_search.hpp"

#include <optional>

#include "search/guided/describe.hpp"
#include "search/guided/neighbourhood.hpp"
#include "search/guided/polisher.hpp"
#include "search/guided/schedule.hpp"

namespace qals::guided {
namespace {

constexpr int first_calls = 2;

Solution first_solution(const Run& run, Rng& rng) {
    return run.initial() ? *run.initial() : run.problem().rules().random_solution(rng);
}

std::unique_ptr<Neighbourhood> make_neighbourhood(const Problem& problem, const Solution& start) {
    return problem.match(
        [&](const Quadratic&) { return make_flip_neighbourhood(problem.qubo(), start); },
        [&](const Partition& numbers) { return make_partition_neighbourhood(numbers, start); },
        [&](const Tsp& tsp) { return make_tour_neighbourhood(tsp, start); },
        [&](const Qap& qap) { return make_assignment_neighbourhood(qap, start); },
        [](const Constrained&) -> std::unique_ptr<Neighbourhood> {
            throw InputError("a model with rows needs --method classical");
        });
}

class GuidedSearch final : public Search {
public:
    GuidedSearch(Run& run, Sampler& sampler, const GuidedSettings& settings)
        : run_(run),
          sampler_(sampler),
          reads_(settings.reads),
          rng_(derive_seed(run.seed(), 0x6775)),
          best_(first_solution(run, rng_)),
          current_(make_neighbourhood(run.problem(), best_)),
          best_energy_(current_->energy()) {
        if (settings.polish) polisher_.emplace(run, sampler);
    }

    /// The engine's answers are held back until the sampler has given its first.
    void start() override {
        run_.offer(best_, Source::start);
        if (polisher_ && run_.initial()) polisher_->adopt(best_);
        for (int call = 0; call < first_calls && !run_.stopped(); ++call) {
            learn_beside_engine();
            remember();
        }
        if (polisher_ && polisher_->publish()) follow_engine();
    }

    /// The engine offers first, so that the sampler is credited only with what it adds.
    void iterate() override {
        learn_beside_engine();
        const bool engine_led = polisher_ && polisher_->publish();
        const bool sampler_leads = remember();
        if (engine_led && !sampler_leads) follow_engine();
        if (run_.tracing()) trace(sampler_leads || run_.iterations() == 0);
    }

    void transfer(Archive& archive) override {
        archive(rng_, best_, *current_, best_energy_, schedule_);
        Archive::require(run_.problem().admits(best_) &&
                         run_.problem().admits(current_->solution()));
        if (polisher_) archive(*polisher_);
    }

private:
    /// One turn of the loop: place, sample, map back, accept.
    void learn() {
        if (!chip_) chip_.emplace(sampler_.chip());
        if (!current_->has_moves()) return run_.stop(StopReason::optimal);
        piece_ = current_->place(*chip_, schedule_.heat(), rng_);
        const Samples samples = sample(piece_);
        accepted_ = accept(piece_, map_back(piece_, samples));
        current_->apply(piece_, accepted_);
        const bool round_ended = schedule_.advance(accepted_.change < 0);
        if (round_ended) current_->merge(best_, best_energy_);
    }

    void learn_beside_engine() {
        if (!polisher_) return learn();
        polisher_->work_beside([this] { learn(); });
    }

    Samples sample(const Piece& piece) {
        Request request = piece.request(reads_, rng_());
        chip_->lay_out(request);
        if (polisher_) {
            polisher_->expect(request);
        } else {
            run_.count_work(sampling_work(request), 0);
        }
        sampler_.submit(request);
        return sampler_.collect();
    }

    /// Keeps the current solution if it is its best, and says whether it is the run's best too.
    bool remember() {
        if (current_->energy() >= best_energy_) return false;
        best_ = current_->solution();
        best_energy_ = current_->energy();
        if (!run_.offer(best_, Source::sampler)) return false;
        if (polisher_) polisher_->adopt(best_);
        return true;
    }

    void follow_engine() {
        best_ = polisher_->best();
        current_->jump(best_);
        best_energy_ = current_->energy();
    }

    void trace(bool with_placement) {
        run_.trace(describe(piece_, accepted_));
        if (with_placement) run_.trace(describe_placement(piece_));
    }

    Run& run_;
    Sampler& sampler_;
    std::uint32_t reads_;
    Rng rng_;
    Solution best_;
    std::unique_ptr<Neighbourhood> current_;
    double best_energy_;
    Schedule schedule_;
    Piece piece_;
    Accepted accepted_;
    std::optional<ChipGraph> chip_;
    std::optional<Polisher> polisher_;
};

}  // namespace
}  // namespace qals::guided

namespace qals {

std::unique_ptr<Search> make_guided_search(Run& run, Sampler& sampler,
                                           const GuidedSettings& settings) {
    return std::make_unique<guided::GuidedSearch>(run, sampler, settings);
}

}  // namespace qals
