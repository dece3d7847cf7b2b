// What a run hands to a checkpoint, and takes over from one.

#include "search/run.hpp"

namespace qals {

Snapshot Run::full_snapshot(bool to_store) const {
    const std::optional<KBest>& kept = seen_ && !to_store ? seen_ : k_best_;
    const std::size_t count = std::max<std::size_t>(kept ? kept->wanted() : 0,
                                                    to_store ? inherited_solutions_.size() : 0);
    if (count == 0) return snapshot();
    // In this order, so that no solution is better than the best.
    std::vector<Listed> list =
        kept ? kept->list(inherited_solutions_, count) : inherited_solutions_;
    Snapshot full = snapshot();
    if (const Best* best = full.best.get(); best != nullptr && best->score.feasible()) {
        const std::string same =
            identity_of(problem, pack(problem.rules().canonical(best->solution)));
        std::erase_if(list,
                      [&](const Listed& one) { return identity_of(problem, one.packed) == same; });
        list.insert(list.begin(), {best->score.objective, pack(best->solution)});
        list.resize(std::min(list.size(), count));
    }
    full.solutions = std::make_shared<std::vector<Listed>>(std::move(list));
    return full;
}

void Run::inherit(const Snapshot& earlier) {
    if (earlier.best && earlier.best->score.feasible() && (k_best_ || earlier.solutions)) {
        if (earlier.solutions) inherited_solutions_ = *earlier.solutions;
        if (inherited_solutions_.empty()) inherited_solutions_.emplace_back();
        inherited_solutions_.front() = {earlier.best->score.objective,
                                        pack(problem.rules().canonical(earlier.best->solution))};
    }
    hear([&] {
        inherited_ = earlier;
        now_.details = earlier.details;
        now_.iterations = earlier.iterations;
        now_.updates = earlier.updates;
        if (earlier.best) claims_.add_answer(earlier.best->score);
        if (earlier.proven_unbounded) claims_.add_unbounded();
        if (!earlier.proof) return;
        if (earlier.bound) claims_.add_bound(*earlier.bound, *earlier.proof);
        if (earlier.proven_infeasible) claims_.add_conflict(earlier.conflict);
        if (earlier.proven_optimal || earlier.proven_infeasible)
            claims_.add_proof(*earlier.proof, std::max<std::size_t>(earlier.proven_solutions, 1));
    });
    take_log();  // none of that is news for the trace
}

void Run::start_from_inherited() {
    {
        const std::lock_guard lock(mutex_);
        now_ = inherited_;
        now_.proven_solutions = 0;
        now_.solutions = nullptr;
        work_ = work_at_best_ = 0;
        if (now_.best) initial_ = now_.best->solution;
    }
    if (k_best_) {
        k_best_->clear();
        for (const Listed& one : inherited_solutions_) k_best_->add(one.solution(), one.objective);
    }
    stop_if_good_enough();
}

void Run::transfer(Archive& archive) {
    std::uint64_t wanted = settings.solutions.value_or(0);
    archive(wanted);
    Archive::require(wanted == settings.solutions.value_or(0));
    if (k_best_) archive(*k_best_);

    const std::lock_guard lock(mutex_);
    bool answered = now_.best != nullptr;
    archive(now_.iterations, now_.updates, work_, work_at_best_, answered);
    if (!answered) return;
    Best best = archive.loading() ? Best() : *now_.best;
    bool has_credit = best.credit.has_value();
    Credit credit = best.credit.value_or(Credit());
    archive(best.solution, best.source, best.gains, best.found, has_credit, credit);
    if (!archive.loading()) return;
    Archive::require(problem.admits(best.solution));
    best.score = problem.judge(best.solution);
    if (has_credit) best.credit = credit;
    claims_.add_answer(best.score);
    now_.best = std::make_shared<Best>(std::move(best));
}

}  // namespace qals
