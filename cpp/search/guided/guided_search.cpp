#include "search/guided/guided_search.hpp"

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

#include "recover/recovered.hpp"
#include "search/guided/calls.hpp"
#include "search/guided/describe.hpp"
#include "search/guided/polisher.hpp"
#include "search/guided/team.hpp"

namespace qals::guided {
namespace {

constexpr unsigned first_calls = 2;

/// The best solution that a call has passed through, if it may be the run's best.
struct Peak {
    Solution solution;
    double energy;
};

Solution first_solution(const Run& run, Rng& rng) {
    return run.initial() ? *run.initial() : run.problem().rules().random_solution(rng);
}

std::unique_ptr<Neighbourhood> make_neighbourhood(const Problem& problem, const Solution& start) {
    return problem.match(
        [&](const Quadratic&) { return make_flip_neighbourhood(problem.qubo(), start); },
        [&](const Partition& numbers) { return make_partition_neighbourhood(numbers, start); },
        [&](const Tsp& tsp) { return make_tour_neighbourhood(tsp, start); },
        [&](const Qap& qap) { return make_assignment_neighbourhood(qap, problem.sense(), start); },
        [&](const Constrained& model) {
            return make_constrained_neighbourhood(model, problem.sense(), start);
        });
}

class GuidedSearch final : public Search {
public:
    GuidedSearch(Run& run, Sampler& sampler, const GuidedSettings& settings)
        : run_(run),
          calls_(sampler, run.problem().size(), settings.reads, run.iteration_limit().has_value()),
          rng_(derive_seed(run.seed(), 0x6775)),
          best_(first_solution(run, rng_)),
          team_(run.recovered() != nullptr ? make_recovered_neighbourhood(*run.recovered(), best_)
                                           : make_neighbourhood(run.problem(), best_)) {
        // With no engine beside it, only plain flips can find a minimum that breaks a row.
        if (run.recovered() != nullptr && !run.recovered()->is_firm() && !settings.polish) {
            resting_.emplace(make_neighbourhood(run.problem(), best_));
        }
        if (settings.polish) polisher_.emplace(run, sampler);
    }

    /// The engine's answers are held back until the sampler has given its first.
    void start() override {
        run_.offer(best_, Source::start);
        // What presolve makes of the start is no gain of the sampler's.
        if (current().solution() != best_ && run_.offer(current().solution(), Source::start)) {
            best_ = current().solution();
        }
        note_best();
        if (polisher_ && run_.initial()) polisher_->adopt(best_);
        for (first_calls_left_ = first_calls; first_calls_left_ > 0 && !run_.stopped();
             --first_calls_left_) {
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
        if (resting_) {
            bool swapped = swapped_;
            archive(swapped);
            if (std::exchange(swapped_, swapped) != swapped) std::swap(team_, *resting_);
            archive(*resting_);
        }
        archive(rng_, best_, team_, best_energy_, calls_);
        Archive::require(run_.problem().admits(best_) &&
                         run_.problem().admits(current().solution()));
        if (polisher_) archive(*polisher_);
        if (archive.loading()) best_is_feasible_ = is_feasible(best_);
    }

private:
    [[nodiscard]] Neighbourhood& current() const { return team_.first(); }

    /// One turn of the loop: place until enough jobs are in flight, and judge the next answer.
    void learn() {
        calls_.connect();
        if (!current().has_moves()) return run_.stop(StopReason::optimal);
        job_ = {};
        outcome_ = {};
        calls_.refill(team_, demand(), rng_);
        if (calls_.empty()) {
            if (resting_) return change_neighbourhood();
            if (!polisher_) run_.stop(StopReason::converged);
            return;
        }
        Calls::Answer answer = collect();
        Slot first = 0;
        for (const Piece& piece : answer.job.pieces) {
            Neighbourhood& walker = *team_[piece.walker].at;
            calls_.are_shared() ? judge_late(walker, piece, answer, first)
                                : judge(walker, piece, answer.samples);
            first += static_cast<Slot>(piece.size());
        }
        job_ = std::move(answer.job);
        current().conclude(job_.pieces.front(), outcome_.yield);
        if (!calls_.ends_round(job_, outcome_.change < 0)) return;
        if (resting_) return change_neighbourhood();
        team_.merge(best_, best_energy_);
    }

    void judge(Neighbourhood& walker, const Piece& piece, const Samples& samples) {
        const Accepted accepted = walker.judge(piece, samples);
        walker.apply(piece, accepted);
        outcome_.moves += std::ranges::count(accepted.moves, 1);
        outcome_.change += accepted.change;
        outcome_.yield += accepted.yield;
    }

    /// The solution may have moved on since `piece` was placed, so each move is priced again.
    void judge_late(Neighbourhood& walker, const Piece& piece, const Calls::Answer& answer,
                    Slot first) {
        std::vector<std::optional<double>> deltas;
        std::vector<Slot> standing;
        for (Slot slot = 0; slot < piece.size(); ++slot) {
            deltas.push_back(walker.delta_now(piece, slot));
            if (deltas.back()) standing.push_back(first + slot);
        }
        if (standing.empty()) return;
        Piece revised = piece.revised(deltas);
        if (answer.poor) revised.temperature = 0;  // a poor sample never leads uphill
        walker.take_up(revised);
        judge(walker, revised, columns_of(answer.samples, standing));
        // The next piece may lead uphill again.
        if (walker.energy() < (peak_ ? peak_->energy : best_energy_)) {
            peak_ = {walker.solution(), walker.energy()};
        }
    }

    [[nodiscard]] Demand demand() const {
        Demand wanted{std::numeric_limits<double>::infinity(), SIZE_MAX, resting_.has_value()};
        if (const std::optional<std::uint64_t> limit = run_.iteration_limit()) {
            const auto left = static_cast<double>(*limit - std::min(*limit, run_.iterations()));
            wanted.answers = std::max(left + first_calls_left_, 1.0);
        }
        // The engine's first answer may end the run, and jobs beyond it would be paid for in vain.
        if (polisher_ && first_calls_left_ > 0) wanted.most_pending = first_calls_left_;
        return wanted;
    }

    void change_neighbourhood() {
        remember();
        std::swap(team_, *resting_);
        swapped_ = !swapped_;
        team_.jump(best_);
        note_best();
    }

    void learn_beside_engine() {
        if (!polisher_) return learn();
        polisher_->work_beside([this] { learn(); });
    }

    Calls::Answer collect() {
        if (polisher_) {
            polisher_->expect(calls_.oldest());
        } else {
            run_.count_work(sampling_work(calls_.oldest()), 0);
        }
        return calls_.collect();
    }

    /// Keeps the best solution that the last call led to, if it is the run's best, and says so.
    bool remember() {
        const std::optional<Peak> peak = std::exchange(peak_, std::nullopt);
        const bool passed =
            peak && peak->energy < current().energy() && keep(peak->solution, peak->energy);
        return keep(current().solution(), current().energy()) || passed;
    }

    /// The run decides, from the input: the energy is a rounded figure, which only spares it the
    /// plainly worse.
    bool keep(const Solution& solution, double energy) {
        if (best_is_feasible_ && energy > best_energy_) return false;
        if (solution == best_ || !run_.offer(solution, Source::sampler)) return false;
        best_ = solution;
        best_energy_ = energy;
        best_is_feasible_ = is_feasible(best_);
        if (polisher_) polisher_->adopt(best_);
        return true;
    }

    void follow_engine() {
        best_ = polisher_->best();
        team_.jump(best_);
        note_best();
    }

    void note_best() {
        best_energy_ = current().energy();
        best_is_feasible_ = is_feasible(best_);
    }

    [[nodiscard]] bool is_feasible(const Solution& solution) const {
        return run_.problem().rules().infeasibility(solution) == 0;
    }

    void trace(bool with_placement) {
        run_.trace(describe(job_, outcome_));
        if (with_placement) run_.trace(describe_placement(job_));
    }

    Run& run_;
    Calls calls_;
    unsigned first_calls_left_ = 0;
    Rng rng_;
    Solution best_;
    Team team_;
    std::optional<Team> resting_;  ///< takes every other round; usually none
    bool swapped_ = false;
    double best_energy_ = 0;
    bool best_is_feasible_ = false;
    Job job_;  ///< that was answered last
    Outcome outcome_;
    std::optional<Peak> peak_;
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
