#include "search/tracker.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "search/stall.hpp"

namespace qals {
namespace {

double distance_between(const Value& from, const Value& to) { return std::abs(to.minus(from)); }

Gains credited(Gains gains, Source source, double amount) {
    if (source == Source::sampler) gains.sampler += amount;
    if (source == Source::perturbation) gains.perturbation += amount;
    if (source == Source::polish) gains.polish += amount;
    return gains;
}

void overwrite_fields(Record& record, const Record& fields) {
    for (const auto& field : fields) {
        const auto known = std::ranges::find(record, field.first, &Record::value_type::first);
        if (known == record.end()) {
            record.push_back(field);
        } else {
            *known = field;
        }
    }
}

}  // namespace

Tracker::Tracker(const Problem& problem, RunSettings settings, Stopper& stopper)
    : problem_(problem),
      settings_(std::move(settings)),
      stopper_(stopper),
      bound_(problem.rules().bound()) {}

std::uint64_t Tracker::iterations() const {
    const std::lock_guard lock(mutex_);
    return now_.iterations;
}

bool Tracker::offer(const Solution& solution, Source source) {
    if (!problem_.admits(solution)) throw std::logic_error("a search offered an invalid solution");
    const Elapsed found = elapsed();
    const Score score = problem_.judge(solution);
    {
        const std::lock_guard lock(mutex_);
        const Best* old = now_.best.get();
        if (old != nullptr && !problem_.better(score, old->score)) return false;
        Gains gains;
        if (old != nullptr && old->score.feasible()) {
            const double gain = distance_between(old->score.objective, score.objective);
            gains = credited(old->gains, source, gain);
        }
        now_.best = std::make_shared<Best>(Best{solution, score, source, gains, found});
        work_at_best_ = work_;
        log_.improvements.push_back({found.total, score, source});
    }
    stop_if_good_enough(score);
    return true;
}

void Tracker::stop_if_good_enough(const Score& score) {
    if (problem_.size() == 0) stop(StopReason::optimal);
    if (!score.feasible()) return;
    const std::optional<Value>& target = settings_.limits.target;
    if (score.objective == bound_) stop(StopReason::optimal);
    if (target && !problem_.better(*target, score.objective)) stop(StopReason::target);
}

void Tracker::stop(StopReason reason) {
    if (reason == StopReason::optimal) {
        const std::lock_guard lock(mutex_);
        now_.proven_optimal = !leader() || leader()->score.feasible();
        if (!now_.proven_optimal) reason = StopReason::infeasible;
    }
    stopper_.stop(reason);
}

const std::shared_ptr<const Best>& Tracker::leader() const {
    const std::shared_ptr<const Best>& earlier = inherited_.best;
    const bool leads = earlier && (!now_.best || problem_.better(earlier->score, now_.best->score));
    return leads ? earlier : now_.best;
}

void Tracker::count_work(Work work, std::uint64_t updates) {
    const std::lock_guard lock(mutex_);
    work_ += work;
    now_.updates += updates;
}

void Tracker::set_details(const Record& fields) {
    const std::lock_guard lock(mutex_);
    overwrite_fields(now_.details, fields);
}

void Tracker::trace(const Record& fields) {
    const std::lock_guard lock(mutex_);
    overwrite_fields(log_.fields, fields);
}

void Tracker::start_from(const Solution& solution) {
    initial_ = solution;
    offer(solution, Source::start);
}

void Tracker::inherit(const Snapshot& earlier) {
    {
        const std::lock_guard lock(mutex_);
        inherited_ = earlier;
        now_.details = earlier.details;
        now_.iterations = earlier.iterations;
        now_.updates = earlier.updates;
    }
    if (earlier.proven_optimal) stop(StopReason::optimal);
    if (earlier.best) stop_if_good_enough(earlier.best->score);
}

void Tracker::start_from_inherited() {
    const std::lock_guard lock(mutex_);
    now_ = inherited_;
    work_ = work_at_best_ = 0;
    if (now_.best) initial_ = now_.best->solution;
}

void Tracker::transfer(Archive& archive) {
    const std::lock_guard lock(mutex_);
    bool answered = now_.best != nullptr;
    archive(now_.iterations, now_.updates, work_, work_at_best_, answered);
    if (!answered) return;
    Best best = archive.loading() ? Best() : *now_.best;
    archive(best.solution, best.source, best.gains, best.found);
    if (!archive.loading()) return;
    Archive::require(problem_.admits(best.solution));
    best.score = problem_.judge(best.solution);
    now_.best = std::make_shared<Best>(std::move(best));
}

void Tracker::count_iteration() {
    const std::lock_guard lock(mutex_);
    ++now_.iterations;
}

IterationLog Tracker::take_log() {
    const std::lock_guard lock(mutex_);
    if (now_.best) log_.best = now_.best->score;
    return std::exchange(log_, {});
}

std::optional<StopReason> Tracker::limit_reached() const {
    const std::lock_guard lock(mutex_);
    const std::optional<std::uint64_t>& limit = settings_.limits.iterations;
    if (limit && now_.iterations >= *limit) return StopReason::iterations;
    const bool feasible = !now_.best || now_.best->score.feasible();
    if (settings_.stall_rule && has_stalled(problem_, work_, work_at_best_, feasible)) {
        return StopReason::converged;
    }
    return std::nullopt;
}

Snapshot Tracker::snapshot() const {
    const std::lock_guard lock(mutex_);
    Snapshot snapshot = now_;
    snapshot.elapsed = elapsed();
    if (leader() != now_.best) {
        snapshot.best = inherited_.best;
        overwrite_fields(snapshot.details, inherited_.details);
    }
    return snapshot;
}

Elapsed Tracker::elapsed() const {
    using Seconds = std::chrono::duration<double>;
    const auto now = Clock::now();
    const auto search_start = std::min(now, search_start_.load());
    return {inherited_.elapsed.total + Seconds(now - settings_.started).count(),
            inherited_.elapsed.search + Seconds(now - search_start).count()};
}

}  // namespace qals
