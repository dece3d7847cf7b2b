#include "search/islands.hpp"

#include <utility>

#include "engine/portfolio.hpp"

namespace qals {
namespace {

// Short steps report an early answer promptly, and long ones spend less time between steps.
constexpr Work shortest_step = 50 * microsecond;
constexpr Work longest_step = 10 * millisecond;
/// A thread that has closed its node gets the next one only between steps.
constexpr Work longest_exact_step = 2 * millisecond;
constexpr Work steps_per_doubling = 8;
/// A step may end in a solution to score, and should take at least this many times as long.
constexpr Work step_per_scoring = 2;
constexpr Work migrations_per_doubling = 4;
/// A prover reads the whole problem before it can pause, and that is saved up for in advance.
constexpr double scorings_to_set_up_prover = 20;

}  // namespace

void Islands::set_up() {
    if (team_) return;
    engine_ = make_engine(run_.problem, run_.recovered, run_.settings.threads, highs_);
    islands_.resize(engine_.has_own_threads ? 1 : run_.settings.threads);
    const MakeWorker make_prover =
        run_.settings.bound ? make_provers(run_.problem, run_.settings.seeks_proof(), highs_)
                            : portfolio_of({}, Portfolio::Shares::fixed);
    for (unsigned k = 0; k < islands_.size(); ++k) {
        islands_[k].prover = make_prover({derive_seed(~run_.settings.seed, k), k});
        islands_[k].proof_credit =
            -scorings_to_set_up_prover * static_cast<double>(run_.problem.rules().scoring_work());
    }
    team_.emplace(islands_.size());
}

Worker& Islands::worker(std::size_t k) {
    std::unique_ptr<Worker>& made = islands_[k].worker;
    if (!made) made = engine_.make({derive_seed(run_.settings.seed, k), static_cast<unsigned>(k)});
    return *made;
}

Effort Islands::step() {
    set_up();
    // The solution that the engine was set up with may already end the run.
    if (!islands_.front().best) {
        advance(0, 0);
        deliver(0);
    }
    // To name their numbers, a QUBO's walks would have to pack them first.
    if (run_.stopped() && run_.meets_target() && run_.problem.rules().qubo() != nullptr) return {};
    if (!std::exchange(is_described_, true))
        run_.set_details({{"engine", worker(0).description()}});
    if (run_.stopped() || !has_work()) return {};

    if (!run_.settings.replays()) {
        if (!std::exchange(are_loose_, true)) team_->set_loose(free_task_);
        team_->check();
        if (!has_work(0)) {
            std::this_thread::sleep_for(std::chrono::nanoseconds(millisecond));
            return {millisecond, 0};
        }
        take_step(0);
        deliver(0);
        return islands_.front().latest;
    }
    team_->run([this](std::size_t k) { take_step(k); });
    Effort all;
    for (std::size_t k = 0; k < islands_.size(); ++k) {
        deliver(k);
        all = {std::max(all.work, islands_[k].latest.work),
               all.updates + islands_[k].latest.updates};
    }
    return all;
}

bool Islands::has_work() const {
    // HiGHS's tree is on the last thread, and goes on even if presolve has left the walks nothing.
    return !team_ || !islands_.front().worker || has_work(0) ||
           (highs_.standing->may_prove && !run_.method_is_done());
}

bool Islands::has_work(std::size_t k) const {
    const Island& island = islands_[k];
    return !run_.method_is_done() &&
           (!island.worker || island.worker->state() != Worker::State::finished ||
            island.prover->state() != Worker::State::finished);
}

bool Islands::may_prove() const {
    return highs_.standing->may_prove ||
           islands_.front().prover->state() != Worker::State::finished;
}

/// The provers' work for each unit of the search's.
double Islands::proof_per_search() const {
    constexpr double little = 1.0 / 12;  // under a tenth of all, since counted work is a guess
    constexpr double most = 4;
    constexpr double nearly_all = 24;
    const SearchSettings& settings = run_.settings;
    if (!run_.stalled()) return settings.method == Method::exact ? 1 : little;
    if (settings.seeks_proof()) return nearly_all;
    // A target says that a better answer exists.
    return settings.limits.target ? little : most;
}

void Islands::run_freely(std::size_t k) {
    while (!is_dismissed_ && !run_.stopped() && has_work(k)) {
        take_step(k);
        deliver(k);
    }
}

void Islands::take_step(std::size_t k) {
    Island& island = islands_[k];
    if (!island.best) advance(k, 0);
    const std::shared_ptr<const Best> best = run_.best();
    const bool is_due = island.worked >= island.next_migration;
    if (is_due) island.next_migration = island.worked + island.worked / migrations_per_doubling;
    // What the sampler or the user brings goes to the first island at once.
    const bool is_foreign = k == 0 && best->source != Source::polish;
    if ((is_due || is_foreign) && run_.problem.better(best->score, island.score)) {
        island.best = best->solution;
        island.score = best->score;
        worker(k).adopt(best->solution);
    }
    const Work longest = run_.settings.method == Method::exact ? longest_exact_step : longest_step;
    const Work budget =
        std::max(std::clamp(island.worked / steps_per_doubling, shortest_step, longest),
                 step_per_scoring * run_.problem.rules().scoring_work());
    const Effort proving = prove(island, budget);
    island.latest = {};
    if (proving.work < budget) advance(k, budget - proving.work);
    if (island.prover->state() < Worker::State::waiting)
        island.proof_credit += proof_per_search() * static_cast<double>(island.latest.work);
    island.latest += proving;
}

/// Gives the provers as much of a step as is due to them.
Effort Islands::prove(Island& island, Work budget) {
    if (island.worker->state() != Worker::State::finished)
        budget = std::min(budget, static_cast<Work>(std::max(island.proof_credit, 0.0)));
    if (budget == 0 || island.prover->state() >= Worker::State::waiting) return {};
    const std::shared_ptr<const Best> best = run_.best();
    if (std::exchange(island.shown, best) != best && best->score.feasible())
        island.prover->adopt(best->solution);
    Listener listener = listener_for(island);
    listener.solution = [&](const Solution& solution) {
        const Score score = run_.judge(solution);
        island.news.emplace_back(
            [this, solution, score] { run_.offer(solution, score, Source::polish); });
        return run_.problem.better(score, best->score);
    };
    const Effort effort = island.prover->advance(budget, listener);
    island.worked += effort.work;
    island.proof_credit -= static_cast<double>(effort.work);
    return effort;
}

/// The run's own listener, but with all news held back for `deliver`.
Listener Islands::listener_for(Island& island) {
    const auto hold_back = [&island](auto& tell) {
        tell = [&island, to_run = tell](const auto&... news) {
            island.news.emplace_back([=] { to_run(news...); });
        };
    };
    Listener listener = run_.listener();
    hold_back(listener.bound);
    hold_back(listener.nothing_better);
    hold_back(listener.conflict);
    hold_back(listener.unbounded);
    hold_back(listener.note);
    return listener;
}

/// The island's own thread scores what it finds, so that no other waits for that.
void Islands::advance(std::size_t k, Work budget) {
    Island& island = islands_[k];
    Listener listener = listener_for(island);
    listener.solution = [&](const Solution& solution) {
        const Score score = run_.judge(solution);
        const bool is_better = !island.best || run_.problem.better(score, island.score);
        if (is_better || run_.settings.solutions || run_.settings.seen) {
            island.news.emplace_back([this, solution, score] {
                run_.offer(solution, score, Source::polish);
                if (score.feasible()) run_.engine_answered();
            });
        }
        if (!is_better) return false;
        island.best = run_.problem.rules().tidy(solution);
        island.score = score;
        return true;
    };
    island.latest = worker(k).advance(budget, listener);
    island.worked += island.latest.work;
}

void Islands::deliver(std::size_t k) {
    Island& island = islands_[k];
    // The stall rule counts the work of one thread.
    run_.count({island.latest.work / islands_.size(), island.latest.updates});
    for (const auto& item : std::exchange(island.news, {})) item();
    island.prover->exchange(run_.listener());
}

void Islands::transfer(Archive& archive) {
    bool is_set_up = team_.has_value();
    archive(is_set_up);
    if (!is_set_up) return;
    set_up();
    for (std::size_t k = 0; k < islands_.size(); ++k) {
        Island& island = islands_[k];
        bool has_answered = island.best.has_value();
        archive(has_answered);
        if (!has_answered) continue;
        if (archive.loading()) island.best.emplace();
        archive(*island.best, island.worked, island.next_migration, worker(k));
        archive(island.proof_credit, *island.prover);
        if (!archive.loading()) continue;
        Archive::require(run_.problem.admits(*island.best));
        island.score = run_.judge(*island.best);
    }
}

}  // namespace qals
