#include "search/run.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace qals {
namespace {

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

Run::Run(const Problem& given, const SearchSettings& chosen, Stopper& stopper,
         std::function<void(const std::string&)> note_to_user)
    : problem(given),
      settings(chosen),
      note(std::move(note_to_user)),
      stopper_(stopper),
      bound_(given.rules().bound()) {
    if (settings.solutions) k_best_.emplace(problem, *settings.solutions);
}

Score Run::judge(const Solution& solution) const {
    const Solution tidy = problem.rules().tidy(solution);
    if (!problem.admits(tidy)) throw std::logic_error("a search offered an invalid solution");
    return problem.judge(tidy);
}

bool Run::offer(const Solution& solution, const Score& score, Source source) {
    const bool is_best = keep_if_best(solution, score, source);
    const bool is_listed = k_best_ && score.feasible() &&
                           k_best_->add(solution, score.objective) == KBest::Place::listed;
    if (!is_best && !is_listed) return false;
    {
        const std::lock_guard lock(mutex_);
        work_at_best_ = work_;
    }
    stop_if_good_enough();
    return is_best;
}

bool Run::keep_if_best(const Solution& solution, const Score& score, Source source) {
    const std::lock_guard lock(mutex_);
    const Best* old = now_.best.get();
    if (old != nullptr && !problem.better(score, old->score)) return false;
    Best best{problem.rules().tidy(solution), score, source, {}, elapsed(), std::nullopt};
    if (old != nullptr && old->score.feasible()) {
        const double gain = std::abs(score.objective.minus(old->score.objective));
        best.gains = credited(old->gains, source, gain);
        best.credit = old->credit;
        if (best.credit) best.credit->gains = credited(best.credit->gains, source, gain);
    }
    log_.improvements.push_back({best.found.total, score, source});
    now_.best = std::make_shared<Best>(std::move(best));
    return true;
}

void Run::bound(const Value& objective, Proof /*proof*/) {
    {
        const std::lock_guard lock(mutex_);
        if (!bound_ || problem.better(*bound_, objective)) bound_ = objective;
    }
    stop_if_good_enough();
}

void Run::prove(Proof /*proof*/, std::size_t ranks) {
    {
        const std::lock_guard lock(mutex_);
        proven_ranks_ = std::max(proven_ranks_, ranks);
    }
    stop_if_good_enough();
}

Listener Run::listener() {
    return {
        .solution = [this](const Solution& solution) { return offer(solution, Source::polish); },
        .bound = [this](const Value& objective, Proof proof) { bound(objective, proof); },
        .nothing_better = [this](Proof proof, std::size_t ranks) { prove(proof, ranks); },
        .note = note,
        .cutoff = [this] { return cutoff(); },
        .stop = stop_flag()};
}

/// Draws every conclusion that the answers, the bound and the proofs allow.
void Run::stop_if_good_enough() {
    const std::size_t wanted = settings.solutions.value_or(1);
    const std::optional<Value> last_listed = k_best_ ? k_best_->cutoff() : std::nullopt;
    const std::lock_guard lock(mutex_);
    if (!leader()) return;
    const Score& best = leader()->score;
    if (problem.size() == 0) proven_ranks_ = wanted;
    if (!best.feasible()) {
        if (proven_ranks_ > 0 && !is_proof_deferred_) stop(StopReason::infeasible);
        return;
    }
    const std::optional<Value> last = k_best_ ? last_listed : best.objective;
    if (best.objective == bound_) proven_ranks_ = std::max<std::size_t>(proven_ranks_, 1);
    if (proven_ranks_ > 0 && last == best.objective)
        proven_ranks_ = std::max(proven_ranks_, wanted);
    now_.proven_optimal = proven_ranks_ > 0 && !problem.rules().is_rounded();
    const bool is_proven = proven_ranks_ >= wanted;
    const bool is_at_target = last && meets_target(*last);
    if (is_proven && k_best_ && now_.proven_optimal) now_.proven_solutions = proven_ranks_;
    if (is_at_target)
        stop(is_proven && now_.proven_optimal ? StopReason::optimal : StopReason::target);
    if (is_proven && !is_proof_deferred_)
        stop(now_.proven_optimal ? StopReason::optimal : StopReason::converged);
}

void Run::defer_proof(bool is_deferred) {
    {
        const std::lock_guard lock(mutex_);
        is_proof_deferred_ = is_deferred;
    }
    stop_if_good_enough();
}

void Run::method_finished() {
    const std::lock_guard lock(mutex_);
    is_method_finished_ = true;
    if (!k_best_ || !traits_of(settings.method).has_engine) stop(StopReason::converged);
}

void Run::engine_answered() {
    const std::lock_guard lock(mutex_);
    if (!now_.best || now_.best->credit) return;
    Best best = *now_.best;
    best.credit = {best.score.objective.to_double(), {}};
    now_.best = std::make_shared<Best>(std::move(best));
}

void Run::break_ties() {
    const Snapshot before = snapshot();
    if (k_best_ || !before.best || !before.best->score.feasible()) return;
    Best best = *before.best;
    // A solution that was given, or that no search has touched, comes back as it is.
    if (best.solution == initial_ || (best.source == Source::start && !before.proven_optimal))
        return;
    const bool hurried = !before.proven_optimal && stopper_.reason() != StopReason::converged;
    best.solution = random_tie(*this, best, before.proven_optimal, hurried);
    const std::lock_guard lock(mutex_);
    if (now_.best == before.best) now_.best = std::make_shared<Best>(std::move(best));
}

std::shared_ptr<const Best> Run::best() const {
    const std::lock_guard lock(mutex_);
    return now_.best;
}

std::uint64_t Run::iterations() const {
    const std::lock_guard lock(mutex_);
    return now_.iterations;
}

Work Run::work() const {
    const std::lock_guard lock(mutex_);
    return work_;
}

std::optional<Value> Run::cutoff() const {
    if (k_best_) return k_best_->cutoff();
    const auto known = best();
    return known && known->score.feasible() ? std::optional(known->score.objective) : std::nullopt;
}

bool Run::meets_target(const Value& objective) const {
    return settings.limits.target && !problem.better(*settings.limits.target, objective);
}

bool Run::meets_target() const {
    const auto known = best();
    return known && known->score.feasible() && meets_target(known->score.objective);
}

bool Run::method_is_done() const {
    if (meets_target()) return true;
    const std::lock_guard lock(mutex_);
    return is_method_finished_ || (proven_ranks_ > 0 && leader() == now_.best);
}

/// It goes by counted work, so a seeded run on one thread stalls at the same point on every
/// machine.
bool Run::stalled() const {
    const Work choices = problem.rules().choices();
    Work patience = std::clamp<Work>(2 * choices, 5, 3000) * millisecond;
    // The one best answer of a small QUBO without penalties is far easier than that.
    if (problem.rules().qubo() != nullptr && recovered == nullptr && !k_best_) {
        constexpr Work per_cube = 20;  // 3.5 ms at 50 variables, 21 at 100, and the above from 300
        const Work n = std::min<Work>(choices, 1000);
        patience = std::min(patience, millisecond + per_cube * n * n * n);
    }
    // To give up without all the feasible answers is to fail, which is worth a much longer try.
    const std::shared_ptr<const Best> known = best();
    const Work stubbornness = cutoff() || !known ? 1 : 10;
    {
        const std::lock_guard lock(mutex_);
        if (work_ - work_at_best_ <= stubbornness * std::max(patience, 2 * work_at_best_))
            return false;
    }
    // An answer that breaks the rows inside a QUBO is no place to rest, unless it is proven.
    return recovered == nullptr || !known || method_is_done() ||
           recovered->broken_rows(known->solution.bits) == 0;
}

StopReason Run::reason_to_rest() const {
    if (meets_target()) return StopReason::target;
    return snapshot().proven_optimal ? StopReason::optimal : StopReason::converged;
}

std::optional<StopReason> Run::limit_reached() const {
    const std::optional<std::uint64_t>& limit = settings.limits.iterations;
    if (limit && iterations() >= *limit) return StopReason::iterations;
    const bool minds_stalls = settings.stops_by_default() && traits_of(settings.method).has_engine;
    return minds_stalls && stalled() ? std::optional(reason_to_rest()) : std::nullopt;
}

const std::shared_ptr<const Best>& Run::leader() const {
    const std::shared_ptr<const Best>& earlier = inherited_.best;
    const bool leads = earlier && (!now_.best || problem.better(earlier->score, now_.best->score));
    return leads ? earlier : now_.best;
}

void Run::count(Effort effort) {
    const std::lock_guard lock(mutex_);
    work_ += effort.work;
    now_.updates += effort.updates;
}

void Run::set_details(const Record& fields) {
    const std::lock_guard lock(mutex_);
    overwrite_fields(now_.details, fields);
}

void Run::trace(const Record& fields) {
    const std::lock_guard lock(mutex_);
    overwrite_fields(log_.fields, fields);
}

void Run::start_from(const Solution& solution) {
    initial_ = solution;
    offer(solution, Source::start);
}

void Run::count_iteration() {
    const std::lock_guard lock(mutex_);
    ++now_.iterations;
}

IterationLog Run::take_log() {
    const std::lock_guard lock(mutex_);
    if (now_.best) log_.best = now_.best->score;
    return std::exchange(log_, {});
}

Snapshot Run::snapshot() const {
    const std::lock_guard lock(mutex_);
    Snapshot snapshot = now_;
    snapshot.elapsed = elapsed();
    if (leader() != now_.best) {
        snapshot.best = inherited_.best;
        overwrite_fields(snapshot.details, inherited_.details);
    }
    return snapshot;
}

Elapsed Run::elapsed() const {
    using Seconds = std::chrono::duration<double>;
    const auto now = Clock::now();
    const auto search_start = std::min(now, search_start_.load());
    return {inherited_.elapsed.total + Seconds(now - settings.started.value_or(now)).count(),
            inherited_.elapsed.search + Seconds(now - search_start).count()};
}

}  // namespace qals
