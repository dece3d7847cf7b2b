#include "search/guided/guided_search.hpp"

#include <optional>

#include "search/guided/polisher.hpp"
#include "search/guided/schedule.hpp"
#include "search/guided/walk.hpp"

namespace qals::guided {
namespace {

constexpr int first_calls = 2;
constexpr double return_to_best = 1;

Solution first_solution(const Run& run, Rng& rng) {
    if (run.initial()) return *run.initial();
    const Problem& problem = run.problem();
    if (problem.is_permutation()) return {{}, random_permutation(rng, problem.size())};
    return {random_bits(rng, problem.size()), {}};
}

std::unique_ptr<Walk> make_walk(const Problem& problem, const Solution& start) {
    if (const auto* numbers = problem.as<Partition>()) return make_partition_walk(*numbers, start);
    if (const auto* tsp = problem.as<Tsp>()) return make_tour_walk(*tsp, start);
    if (const auto* qap = problem.as<Qap>()) return make_assignment_walk(*qap, start);
    return make_flip_walk(problem.qubo(), start);
}

Record describe(const Piece& piece, const Accepted& accepted, double heat) {
    return {{"piece", std::string(piece.shape)},
            {"moves", static_cast<std::int64_t>(piece.size())},
            {"couplings", static_cast<std::int64_t>(piece.couplings.size())},
            {"accepted", static_cast<std::int64_t>(std::ranges::count(accepted.moves, 1))},
            {"change", accepted.change},
            {"heat", heat}};
}

class GuidedSearch final : public Search {
public:
    GuidedSearch(Run& run, Sampler& sampler, const GuidedSettings& settings)
        : run_(run),
          sampler_(sampler),
          reads_(settings.reads),
          rng_(derive_seed(run.seed(), 0x6775)),
          best_(first_solution(run, rng_)),
          walk_(make_walk(run.problem(), best_)),
          best_energy_(walk_->energy()) {
        if (settings.polish) polisher_.emplace(run, sampler);
    }

    void start() override {
        run_.offer(best_, Source::start);
        guarded([&] {
            if (polisher_) polisher_->work_until_greeted();
            for (int call = 0; call < first_calls && !run_.stopped(); ++call) learn();
        });
        if (polisher_) polisher_->adopt(best_);
        follow_engine();
    }

    void iterate() override {
        guarded([&] { learn(); });
        follow_engine();
    }

    void transfer(Archive& archive) override {
        archive(rng_, best_, *walk_, best_energy_, schedule_);
        if (polisher_) archive(*polisher_);
    }

private:
    /// One turn of the loop: place, sample, map back, accept, remember.
    void learn() {
        if (!chip_) chip_.emplace(sampler_.chip());
        if (!walk_->has_moves()) return run_.stop(StopReason::optimal);
        const double heat = schedule_.heat();
        const Piece piece = walk_->place(*chip_, heat, rng_);
        const Samples samples = sample(piece.request(reads_, rng_()));
        const Bits proposed = map_back(piece, samples);
        const Accepted accepted = accept(piece, proposed, rng_);
        walk_->apply(piece, accepted);
        remember();
        if (schedule_.advance(accepted.change < 0)) end_round();
        if (run_.tracing()) run_.trace(describe(piece, accepted, heat));
    }

    Samples sample(const Request& request) {
        sampler_.submit(request);
        if (polisher_) {
            polisher_->work_beside(request);
        } else {
            run_.count_work(sampling_work(request), 0);
        }
        return sampler_.collect();
    }

    void remember() {
        if (walk_->energy() >= best_energy_) return;
        best_ = walk_->solution();
        best_energy_ = walk_->energy();
        if (run_.offer(best_, Source::sampler) && polisher_) polisher_->adopt(best_);
    }

    void end_round() {
        if (return_to_best) walk_->merge(best_, best_energy_);
        remember();
    }

    void follow_engine() {
        if (!polisher_ || !polisher_->publish()) return;
        walk_->jump(best_ = polisher_->best());
        best_energy_ = walk_->energy();
    }

    /// Whatever ends the sampler's part, the engine's work is not lost.
    template <class Calls>
    void guarded(Calls calls) {
        try {
            calls();
        } catch (const BudgetSpent&) {
            if (polisher_) polisher_->finish();
            throw;
        } catch (...) {
            if (polisher_) polisher_->publish();
            throw;
        }
    }

    Run& run_;
    Sampler& sampler_;
    std::uint32_t reads_;
    Rng rng_;
    Solution best_;
    std::unique_ptr<Walk> walk_;
    double best_energy_;
    Schedule schedule_;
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
