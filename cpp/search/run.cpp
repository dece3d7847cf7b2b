#include "search/run.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "exact/exact_solver.hpp"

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

/// The least work without a better answer that counts as a stall.
Work patience_for(const Problem& problem) {
    return std::clamp<Work>(2 * problem.rules().choices(), 5, 3000) * millisecond;
}

/// The one best answer of a small QUBO without penalties is far easier than that.
Work plain_patience_for(const Problem& problem, const SearchSettings& settings) {
    const Work usual = patience_for(problem);
    if (problem.traits().as_qubo != AsQubo::already || settings.solutions) return usual;
    constexpr Work per_cube = 20;  // 3.5 ms at 50 variables, 21 at 100, and the usual from 300
    const Work n = std::min<Work>(problem.size(), 1000);
    return std::min(usual, millisecond + per_cube * n * n * n);
}

}  // namespace

Run::Run(const Problem& given, const SearchSettings& chosen, Stopper& stopper,
         std::function<void(const std::string&)> note_to_user)
    : problem(given),
      settings(chosen),
      note(std::move(note_to_user)),
      stopper_(stopper),
      patience_(patience_for(given)),
      plain_patience_(plain_patience_for(given, chosen)),
      claims_(given) {
    if (settings.solutions) k_best_.emplace(problem, *settings.solutions);
    if (settings.seen && !k_best_) seen_.emplace(problem, *settings.seen);
}

Score Run::judge(const Solution& solution) const {
    const Solution tidy = problem.rules().tidy(solution);
    if (!problem.admits(tidy)) throw std::logic_error("a search offered an invalid solution");
    return problem.judge(tidy);
}

bool Run::offer(const Solution& solution, const Score& score, Source source) {
    const bool is_best = keep_if_best(solution, score, source);
    if (seen_ && score.feasible()) seen_->add(solution, score.objective);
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
    claims_.add_answer(score);
    log_.improvements.push_back({best.found.total, score, source});
    now_.best = std::make_shared<Best>(std::move(best));
    return true;
}

void Run::hear(const std::function<void()>& change) {
    {
        const std::lock_guard lock(mutex_);
        const std::optional<Value> before = claims_.verdict().bound;
        change();
        if (claims_.verdict().bound != before) log_.has_new_bound = true;
    }
    stop_if_good_enough();
}

void Run::bound(const Value& objective, Proof proof) {
    hear([&] { claims_.add_bound(objective, proof); });
}

void Run::prove(Proof proof, std::size_t ranks) {
    hear([&] { claims_.add_proof(proof, ranks); });
}

void Run::name_conflict(const Indices& rows) {
    std::vector<std::string> names;
    for (const Variable row : rows) {
        const std::string& name = problem.as<Constrained>()->rows.at(row).name;
        if (std::ranges::count(names, name) == 0) names.push_back(name);
    }
    hear([&] { claims_.add_conflict(names); });
}

Listener Run::listener() {
    return {
        .solution = [this](const Solution& solution) { return offer(solution, Source::polish); },
        .bound = [this](const Value& objective, Proof proof) { bound(objective, proof); },
        .nothing_better = [this](Proof proof, std::size_t ranks) { prove(proof, ranks); },
        .conflict = [this](const Indices& rows) { name_conflict(rows); },
        .unbounded = [this] { hear([this] { claims_.add_unbounded(); }); },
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
    if (problem.size() == 0) claims_.add_proof(Proof::exact, wanted);
    const Verdict verdict = claims_.verdict();
    if (verdict.proven_infeasible && !is_proof_deferred_) stop(StopReason::infeasible);
    if (verdict.proven_unbounded) stop(StopReason::no_optimum);
    if (!best.feasible()) return;

    // A proof of the best answer is one of the whole list only if they all tie with it.
    const std::optional<Value> last = k_best_ ? last_listed : best.objective;
    std::size_t ranks = claims_.proven_ranks();
    if (ranks > 0 && last == best.objective) ranks = std::max(ranks, wanted);
    const bool is_settled = ranks >= wanted;
    const bool is_optimal = is_settled && verdict.proven_optimal;
    if (k_best_) now_.proven_solutions = is_optimal ? ranks : 0;
    if (last && meets_target(*last)) stop(is_optimal ? StopReason::optimal : StopReason::target);
    if (wanted == 1 && meets_gap(verdict)) stop(is_optimal ? StopReason::optimal : StopReason::gap);
    if (is_settled && !is_proof_deferred_)
        stop(is_optimal ? StopReason::optimal : StopReason::converged);
}

void Run::defer_proof(bool is_deferred) {
    hear([&] { is_proof_deferred_ = is_deferred; });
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

void Run::explain_infeasibility() {
    const Snapshot now = snapshot();
    const auto* model = problem.as<Constrained>();
    if (model != nullptr && now.proven_infeasible && now.conflict.empty())
        name_conflict(find_conflict(*model));
}

void Run::break_ties() {
    const Snapshot before = snapshot();
    if (k_best_ || !before.best || !before.best->score.feasible()) return;
    Best best = *before.best;
    // A solution that was given, or that no search has touched, comes back as it is.
    if (best.solution == initial_ || (best.source == Source::start && !before.proven_optimal))
        return;
    const bool hurried = !before.proven_optimal && stopper_.reason() != StopReason::converged;
    if (seen_ && before.proven_optimal) meet_ties(*this, best, *seen_);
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

bool Run::meets_gap(const Verdict& verdict) const {
    return settings.limits.gap && verdict.gap && *verdict.gap <= *settings.limits.gap;
}

bool Run::method_is_done() const {
    if (meets_target()) return true;
    const std::lock_guard lock(mutex_);
    if (is_method_finished_) return true;
    return leader() == now_.best &&
           (claims_.proven_ranks() > 0 || (settings.limits.gap && meets_gap(claims_.verdict())));
}

/// It goes by counted work, so a seeded run on one thread stalls at the same point on every
/// machine.
bool Run::stalled() const {
    const Work patience = recovered == nullptr ? plain_patience_ : patience_;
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
    const Snapshot now = snapshot();
    if (now.proven_optimal) return StopReason::optimal;
    return meets_gap(now) ? StopReason::gap : StopReason::converged;
}

StopReason Run::final_reason() const {
    const StopReason reason = stopper_.reason().value_or(StopReason::interrupted);
    const Snapshot now = snapshot();
    // A method that finishes while a proof is deferred does not hide that verdict.
    if (reason == StopReason::converged && now.proven_infeasible) return StopReason::infeasible;
    const bool is_refuted = (reason == StopReason::optimal && !now.proven_optimal) ||
                            (reason == StopReason::infeasible && !now.proven_infeasible) ||
                            (reason == StopReason::gap && !meets_gap(now));
    return is_refuted ? reason_to_rest() : reason;
}

std::optional<StopReason> Run::limit_reached() const {
    const std::optional<std::uint64_t>& limit = settings.limits.iterations;
    if (limit && iterations() >= *limit) return StopReason::iterations;
    return settings.stops_on_stall() && stalled() ? std::optional(reason_to_rest()) : std::nullopt;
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
    static_cast<Verdict&>(snapshot) = claims_.verdict();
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
