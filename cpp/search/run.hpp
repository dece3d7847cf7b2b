// The run: the one place where answers are scored, ranked and credited, and where it is decided
// that a search is over. Methods and workers only tell it what they have found or proven.

#pragma once

#include <atomic>
#include <mutex>

#include "recover/recovered.hpp"
#include "search/search_settings.hpp"
#include "search/snapshot.hpp"
#include "search/solutions/k_best.hpp"
#include "search/stopper.hpp"

namespace qals {

struct Improvement {
    double seconds = 0;
    Score score;
    Source source = Source::start;
};

/// What happened since the last iteration ended, for the trace.
struct IterationLog {
    std::vector<Improvement> improvements;
    Record fields;
    /// As of this iteration: one that is replayed after a resume knows nothing of later ones.
    std::optional<Score> best;
    bool has_new_bound = false;
};

/// Any thread may report to it or take a snapshot.
class Run {
public:
    using Clock = std::chrono::steady_clock;

    /// `settings` must have `started`. All the arguments must outlive the run.
    Run(const Problem& problem, const SearchSettings& settings, Stopper& stopper,
        std::function<void(const std::string&)> note_to_user);

    const Problem& problem;
    const SearchSettings& settings;
    /// One line for the user, on standard error.
    const std::function<void(const std::string&)> note;
    /// The model that was found inside a QUBO, or null. It is set before the search is made.
    const Recovered* recovered = nullptr;

    // What a search tells the run.

    /// Scores `solution` from the input. The less infeasible is the better, whatever the objective.
    [[nodiscard]] Score judge(const Solution& solution) const;
    /// Keeps `solution` if it is the best so far, and credits the gain to `source`. With
    /// --solutions, a feasible one also goes to the K best.
    bool offer(const Solution& solution, const Score& score, Source source);
    bool offer(const Solution& solution, Source source) {
        return offer(solution, judge(solution), source);
    }
    /// No feasible solution is better than `objective`.
    void bound(const Value& objective, Proof proof);
    /// Nothing is better than the `ranks` best so far.
    void prove(Proof proof, std::size_t ranks = 1);
    /// These hard rows of the model cannot all hold.
    void name_conflict(const Indices& rows);
    /// All those for a worker, whose finds count as polish.
    [[nodiscard]] Listener listener();

    /// The engine has offered a feasible answer. Credit counts from the first call.
    void engine_answered();
    /// The method has nothing more to try. That ends the run, unless it seeks the K best.
    void method_finished();
    /// While this is set, a proof does not end the run, so that a sampler is heard first.
    void defer_proof(bool is_deferred);
    /// The first reason given stands.
    void stop(StopReason reason) { stopper_.stop(reason); }
    /// Work counts towards the stall rule, and updates towards the rate shown.
    void count(Effort effort);
    /// Sets a field of the result that belongs to one method, or a line of its summary.
    void set_details(const Record& fields);
    /// Adds fields to this iteration's line of the trace.
    void trace(const Record& fields);

    // What a search may ask.

    [[nodiscard]] const StopFlag& stop_flag() const { return stopper_.flag(); }
    [[nodiscard]] bool stopped() const { return stopper_.flag().raised(); }
    [[nodiscard]] bool tracing() const { return !settings.trace.empty(); }
    [[nodiscard]] const std::optional<Solution>& initial() const { return initial_; }
    /// Null until there is an answer.
    [[nodiscard]] std::shared_ptr<const Best> best() const;
    [[nodiscard]] std::uint64_t iterations() const;
    [[nodiscard]] Work work() const;
    /// Only with --solutions.
    [[nodiscard]] KBest& k_best() { return *k_best_; }
    /// The objective that an offer must beat to be the best, or with --solutions among the K best.
    [[nodiscard]] std::optional<Value> cutoff() const;
    [[nodiscard]] bool meets_target() const;
    /// Whether more work on the best solution is in vain: it is proven, it meets the target or the
    /// gap, or the method has finished.
    [[nodiscard]] bool method_is_done() const;
    /// Whether neither the best solution nor the K best have improved for long.
    [[nodiscard]] bool stalled() const;
    /// Why a run that has stalled ends.
    [[nodiscard]] StopReason reason_to_rest() const;

    // For the session that drives it.

    void start_search_clock() { search_start_ = Clock::now(); }
    void start_from(const Solution& solution);
    void count_iteration();
    IterationLog take_log();
    /// The iteration limit or the stall rule, if either is due.
    [[nodiscard]] std::optional<StopReason> limit_reached() const;
    /// Why the run has ended. An answer that came after the stop may have refuted the first reason.
    [[nodiscard]] StopReason final_reason() const;
    /// Seeks the conflict of an infeasible model, if its proof came without one.
    void explain_infeasibility();
    /// Exchanges the answer for one of its ties, by the seed.
    void break_ties();
    [[nodiscard]] Snapshot snapshot() const;

    // Resuming, in run_state.cpp.

    /// With the K best, which take long to copy. One `to_store` also keeps all that was inherited.
    [[nodiscard]] Snapshot full_snapshot(bool to_store) const;
    /// Takes over the clock and the answer of a run that is being resumed. The search is not shown
    /// that answer: its saved state may be from just before, and must replay undisturbed.
    void inherit(const Snapshot& earlier);
    /// For a resume without the search's state: starts from the inherited answer and counters.
    void start_from_inherited();
    /// The part of the run that goes with the search's own state.
    void transfer(Archive& archive);

private:
    [[nodiscard]] Elapsed elapsed() const;
    bool keep_if_best(const Solution& solution, const Score& score, Source source);
    /// Makes a change to the claims, and draws the conclusions.
    void hear(const std::function<void()>& change);
    void stop_if_good_enough();
    [[nodiscard]] bool meets_gap(const Verdict& verdict) const;
    [[nodiscard]] bool meets_target(const Value& objective) const;
    /// The better of this run's answer and the inherited one. The caller holds `mutex_`.
    [[nodiscard]] const std::shared_ptr<const Best>& leader() const;

    Stopper& stopper_;
    const Work patience_;
    const Work plain_patience_;  ///< unless rows are recovered
    std::atomic<Clock::time_point> search_start_ = Clock::time_point::max();
    std::optional<Solution> initial_;
    std::optional<KBest> k_best_;
    std::optional<KBest> seen_;  ///< for --seen, which has no say in the search
    std::vector<Listed> inherited_solutions_;

    mutable std::mutex mutex_;
    Snapshot now_;
    Snapshot inherited_;
    ClaimLedger claims_;
    bool is_proof_deferred_ = false;
    bool is_method_finished_ = false;
    Work work_ = 0;
    Work work_at_best_ = 0;
    IterationLog log_;
};

}  // namespace qals
