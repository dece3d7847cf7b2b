#include "search/search.hpp"

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

#include "moves/moves.hpp"
#include "search/guided/calls.hpp"
#include "search/guided/replicas.hpp"
#include "search/islands.hpp"

namespace qals::guided {
namespace {

using Clock = std::chrono::steady_clock;

/// Calls that are made even if the engine has already proven its answer.
constexpr unsigned first_calls = 2;

// A local sampler takes its core from the first island, so the two take turns.

/// Against the clock, the engine then gets this many times what a call took.
constexpr int engine_time_per_call = 8;
/// A child takes a fifth of a second to start, and the engine goes first. With a target it goes on
/// for so long that the start costs little beside it, if it is needed at all.
constexpr std::chrono::milliseconds head_start(20);
constexpr std::chrono::milliseconds head_start_to_target(1500);
/// Placing a piece and scoring its answer read the whole problem. The engine gets this many times
/// that.
constexpr Work work_per_scoring = 8;
/// How long the engine may go without a gain once the QPU budget is spent.
constexpr Work final_stall = 1000 * millisecond;

/// Nominal nanoseconds that a local annealer needs for `request`.
Work sampling_work(const Request& request) {
    constexpr Work per_variable = 1'500;
    constexpr Work per_coupling = 40;
    return millisecond + request.reads * (per_variable * request.linear.size() +
                                          per_coupling * request.weights.size());
}

/// The best solution that a call has passed through, if it may be the run's best.
struct Peak {
    Solution solution;
    double energy;
};

Solution first_solution(const Run& run, Rng& rng) {
    return run.initial() ? *run.initial() : random_start(run.problem, rng);
}

std::unique_ptr<Neighbourhood> make_neighbourhood(const Problem& problem, const Solution& start) {
    return problem.match(
        [&](const Quadratic&) { return make_flip_neighbourhood(problem.qubo(), start); },
        [&](const Partition& numbers) { return make_partition_neighbourhood(numbers, start); },
        [&](const Tsp& tsp) { return make_tour_neighbourhood(tsp, start); },
        [&](const Qap& qap) { return make_assignment_neighbourhood(qap, problem.sense(), start); },
        [&](const Constrained& model) {
            return make_program_neighbourhood({model, problem.sense()}, start);
        });
}

class GuidedSearch final : public Search {
public:
    GuidedSearch(Run& run, GetSampler sampler)
        : run_(run),
          sampler_(std::move(sampler)),
          calls_(run.problem.size(), run.settings.reads,
                 run.settings.limits.iterations.has_value()),
          rng_(derive_seed(run.settings.seed, 0x6775)),
          best_(first_solution(run, rng_)) {
        if (run.settings.guided.polish) engine_.emplace(run);
    }

    void start() override {
        run_.defer_proof(true);
        run_.offer(best_, Source::start);
        if (engine_has_work()) {
            // The neighbourhoods take about as long to set up as the engine did.
            constexpr int head_start_per_setup = 3;
            const Clock::time_point begun = Clock::now();
            engine_->step();
            const Clock::duration usual =
                run_.settings.limits.target ? head_start_to_target : head_start;
            give_engine_turn(std::max(usual, head_start_per_setup * (Clock::now() - begun)),
                             head_start.count() * millisecond);
        }
        if (run_.stopped()) return;
        set_up_replicas();
        // What presolve makes of the start is no gain of the sampler's.
        if (current().solution() != best_ && run_.offer(current().solution(), Source::start))
            best_ = current().solution();
        note_best();
        // The engine rests once it has met a target, and that is no chance for the sampler.
        for (first_calls_left_ = run_.meets_target() ? 0 : first_calls;
             first_calls_left_ > 0 && !run_.stopped(); --first_calls_left_)
            take_turns();
        run_.defer_proof(false);
    }

    void iterate() override {
        const bool sampler_leads = take_turns();
        if (run_.tracing()) trace(sampler_leads || run_.iterations() == 0);
    }

    void transfer(Archive& archive) override {
        if (!replicas_) set_up_replicas();
        if (other_replicas_) {
            bool swapped = swapped_;
            archive(swapped);
            if (std::exchange(swapped_, swapped) != swapped) std::swap(replicas_, other_replicas_);
            archive(*other_replicas_);
        }
        archive(rng_, best_, *replicas_, best_energy_, calls_);
        Archive::require(run_.problem.admits(best_) && run_.problem.admits(current().solution()));
        if (engine_) archive(*engine_, credit_);
        if (archive.loading()) best_score_ = run_.judge(best_);
    }

private:
    void set_up_replicas() {
        const Recovered* recovered = run_.recovered;
        replicas_.emplace(recovered != nullptr
                              ? make_program_neighbourhood(Translation(*recovered), best_)
                              : make_neighbourhood(run_.problem, best_));
        // With no engine beside it, only plain flips can find a minimum that breaks a row.
        if (recovered != nullptr && !recovered->is_firm() && !engine_)
            other_replicas_.emplace(make_neighbourhood(run_.problem, best_));
    }

    [[nodiscard]] Neighbourhood& current() const { return replicas_->first(); }

    /// A call from the run's best solution, and then the engine's turn. The engine reports what it
    /// finds at once, so the sampler is credited only with what it adds. Returns whether it added
    /// any.
    bool take_turns() {
        Sampler& sampler = sampler_();
        calls_.connect(sampler);
        const Clock::time_point begun = Clock::now();
        follow_engine();
        call_work_ = 0;
        try {
            learn();
        } catch (const BudgetSpent&) {
            run_.defer_proof(false);
            work_until_stalled();
            throw;
        }
        const bool sampler_leads = remember();
        const bool waited_idle = !sampler.usage().remote;
        give_engine_turn((Clock::now() - begun) * (waited_idle ? engine_time_per_call : 0),
                         call_work_);
        return sampler_leads;
    }

    [[nodiscard]] bool engine_has_work() const {
        return engine_ && engine_->has_work() && !run_.stopped();
    }

    /// For `time`, or if the run counts its iterations, for `work`.
    void give_engine_turn(Clock::duration time, Work work) {
        const bool is_counted = run_.settings.limits.iterations.has_value();
        const Clock::time_point end = Clock::now() + time;
        const Work least = work_per_scoring * run_.problem.rules().scoring_work();
        credit_ = std::min<std::int64_t>(credit_, 0) +
                  static_cast<std::int64_t>(least + (is_counted ? work : 0));
        const auto has_time = [&] {
            return !is_counted && Clock::now() < end &&
                   !(run_.settings.stops_on_stall() && run_.stalled());
        };
        while (engine_has_work() && (credit_ > 0 || has_time())) {
            credit_ -= static_cast<std::int64_t>(engine_->step().work);
        }
        if (!is_counted) credit_ = 0;
    }

    void work_until_stalled() {
        for (Work idle = 0; engine_has_work() && idle < final_stall;) {
            const auto before = run_.best();
            idle += engine_->step().work;
            if (run_.best() != before) idle = 0;
        }
    }

    /// One turn of the loop: place until enough jobs are in flight, and judge the next answer.
    void learn() {
        if (!current().has_moves()) return run_.prove(Proof::exact);
        job_ = {};
        outcome_ = {};
        calls_.refill(*replicas_, demand(), rng_);
        if (calls_.empty()) {
            if (other_replicas_) return change_neighbourhood();
            if (!engine_has_work()) run_.method_finished();
            return;
        }
        Calls::Reply answer = collect();
        Slot first = 0;
        for (const Piece& piece : answer.job.pieces) {
            Neighbourhood& replica = *(*replicas_)[piece.replica].at;
            calls_.are_shared() ? judge_late(replica, piece, answer, first)
                                : judge(replica, piece, answer.samples);
            first += static_cast<Slot>(piece.size());
        }
        job_ = std::move(answer.job);
        current().conclude(job_.pieces.front(), outcome_.yield);
        if (!calls_.ends_round(job_, outcome_.change < 0)) return;
        if (other_replicas_) return change_neighbourhood();
        replicas_->merge(best_, best_energy_);
    }

    void judge(Neighbourhood& replica, const Piece& piece, const Samples& samples) {
        const Accepted accepted = replica.judge(piece, samples);
        replica.apply(piece, accepted);
        outcome_.moves += std::ranges::count(accepted.moves, 1);
        outcome_.change += accepted.change;
        outcome_.yield += accepted.yield;
    }

    /// The solution may have moved on since `piece` was placed, so each move is priced again.
    void judge_late(Neighbourhood& replica, const Piece& piece, const Calls::Reply& answer,
                    Slot first) {
        std::vector<std::optional<double>> deltas;
        std::vector<Slot> standing;
        for (Slot slot = 0; slot < piece.size(); ++slot) {
            deltas.push_back(replica.delta_now(piece, slot));
            if (deltas.back()) standing.push_back(first + slot);
        }
        if (standing.empty()) return;
        Piece revised = piece.revised(deltas);
        if (answer.poor) revised.temperature = 0;  // a poor sample never leads uphill
        replica.take_up(revised);
        judge(replica, revised, columns_of(answer.samples, standing));
        // The next piece may lead uphill again.
        if (replica.energy() < (peak_ ? peak_->energy : best_energy_)) {
            peak_ = {replica.solution(), replica.energy()};
        }
    }

    [[nodiscard]] Demand demand() const {
        Demand wanted{std::numeric_limits<double>::infinity(), SIZE_MAX,
                      other_replicas_.has_value()};
        if (const std::optional<std::uint64_t> limit = run_.settings.limits.iterations) {
            const auto left = static_cast<double>(*limit - std::min(*limit, run_.iterations()));
            wanted.answers = std::max(left + first_calls_left_, 1.0);
        }
        // The engine's first answer may end the run, and jobs beyond it would be paid for in vain.
        if (engine_ && first_calls_left_ > 0) wanted.most_pending = first_calls_left_;
        return wanted;
    }

    void change_neighbourhood() {
        remember();
        std::swap(replicas_, other_replicas_);
        swapped_ = !swapped_;
        replicas_->jump(best_);
        note_best();
    }

    /// A remote sampler leaves the core free while it works.
    Calls::Reply collect() {
        Sampler& sampler = sampler_();
        while (sampler.usage().remote && engine_has_work() && !sampler.answered()) engine_->step();
        call_work_ = sampling_work(calls_.oldest());
        if (!engine_has_work()) run_.count({call_work_, 0});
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
        if (solution == best_ || (best_score_.feasible() && energy > best_energy_)) return false;
        const Score score = run_.judge(solution);
        const bool leads = run_.offer(solution, score, Source::sampler);
        if (!run_.problem.better(score, best_score_)) return false;
        best_ = solution;
        best_score_ = score;
        best_energy_ = energy;
        return leads;
    }

    void follow_engine() {
        const std::shared_ptr<const Best> best = run_.best();
        if (!engine_ || !run_.problem.better(best->score, best_score_)) return;
        best_ = best->solution;
        replicas_->jump(best_);
        note_best();
    }

    void note_best() {
        best_energy_ = current().energy();
        best_score_ = run_.judge(best_);
    }

    void trace(bool with_placement) {
        run_.trace(describe(job_, outcome_));
        if (with_placement) run_.trace(describe_placement(job_));
    }

    Run& run_;
    GetSampler sampler_;
    Calls calls_;
    unsigned first_calls_left_ = 0;
    Rng rng_;
    Solution best_;
    std::optional<Replicas> replicas_;        ///< set up after the engine's head start
    std::optional<Replicas> other_replicas_;  ///< takes every other round; usually none
    bool swapped_ = false;
    double best_energy_ = 0;
    Score best_score_;
    Job job_;  ///< that was answered last
    Outcome outcome_;
    std::optional<Peak> peak_;
    std::optional<Islands> engine_;
    Work call_work_ = 0;
    std::int64_t credit_ = 0;  ///< work still due to the engine; below zero after a long step
};

}  // namespace
}  // namespace qals::guided

namespace qals {

std::unique_ptr<Search> make_guided_search(Run& run, GetSampler sampler) {
    return std::make_unique<guided::GuidedSearch>(run, std::move(sampler));
}

}  // namespace qals
