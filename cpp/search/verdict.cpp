#include "search/verdict.hpp"

#include "base/exact_sum.hpp"

namespace qals {
namespace {

/// Unlike `Value::real`, it compares with an objective without rounding that.
Value unrounded(double number) {
    ExactSum sum;
    sum.add(number);
    return sum.value();
}

/// By how much a MIP solver's bound may pass `objective` and still agree with it.
double numerical_tolerance(const Value& objective) {
    constexpr double relative = 1e-6;  // the default of HiGHS, SCIP and Gurobi
    const double tolerance = relative * std::max(1.0, std::abs(objective.to_double()));
    // However large a whole objective is, a better one by 1 is no rounding.
    return objective.is_exact() ? std::min(tolerance, 0.5) : tolerance;
}

}  // namespace

double outward_double(const Value& bound, Sense sense) {
    const double near = bound.to_double();
    const bool is_safe = bound.decimals() == 0 && as_cost(bound.minus(unrounded(near)), sense) >= 0;
    return is_safe ? near : near - as_cost(std::abs(near) * few_roundings, sense);
}

ClaimLedger::ClaimLedger(const Problem& problem)
    : problem_(problem), is_unbounded_(problem.rules().has_open_ray()) {
    if (const auto plain = problem.rules().bound()) add_bound(*plain, Proof::exact);
}

void ClaimLedger::add_answer(const Score& score) {
    if (!score.feasible() || (best_ && !problem_.better(score.objective, *best_))) return;
    best_ = score.objective;
    drop_refuted();
}

void ClaimLedger::add_bound(const Value& objective, Proof proof) {
    if (!std::isfinite(objective.to_double())) return;
    const Value same = unrounded(objective.to_double());
    const Value bound = !objective.is_exact() && objective.minus(same) == 0 ? same : objective;
    std::optional<Value>& known =
        proof == Proof::exact && !is_beaten(bound) ? exact_.bound : numerical_.bound;
    if (!known || problem_.better(*known, bound)) known = bound;
    drop_refuted();
}

void ClaimLedger::add_proof(Proof proof, std::size_t ranks) {
    Claim& claim = proof == Proof::exact ? exact_ : numerical_;
    claim = {best_, !best_};
    if (best_ && proof == Proof::exact) exact_ranks_ = std::max(exact_ranks_, ranks);
    drop_refuted();
}

bool ClaimLedger::is_beaten(const std::optional<Value>& bound) const {
    return best_ && bound && problem_.better(*best_, *bound);
}

void ClaimLedger::drop_refuted() {
    if (!best_) return;
    // An answer may use a row's tolerance, and so pass a bound by a hair. That is then numerical.
    if (is_beaten(exact_.bound)) {
        numerical_.bound = std::exchange(exact_.bound, std::nullopt);
        exact_ranks_ = 0;
    }
    exact_.is_infeasible = false;
    // A solver that was wrong once is not believed again: its later claims rest on the earlier.
    if (numerical_.is_infeasible || conflict_ ||
        (is_beaten(numerical_.bound) &&
         std::abs(best_->minus(*numerical_.bound)) > numerical_tolerance(*best_))) {
        trusts_numerical_ = false;
    }
    if (!trusts_numerical_) numerical_ = {};
}

std::size_t ClaimLedger::proven_ranks() const {
    if (!best_) return exact_.is_infeasible || numerical_.is_infeasible ? 1 : 0;
    const bool is_met =
        exact_.bound == best_ || numerical_.bound == best_ || is_beaten(numerical_.bound);
    return std::max<std::size_t>(exact_ranks_, is_met ? 1 : 0);
}

Verdict ClaimLedger::verdict() const {
    Verdict all;
    // What holds for rounded numbers need not hold for those that the user gave.
    if (problem_.rules().is_rounded()) return all;
    if (exact_.is_infeasible || numerical_.is_infeasible) {
        all.proven_infeasible = true;
        all.proof = exact_.is_infeasible ? Proof::exact : Proof::numerical;
        if (conflict_) all.conflict = *conflict_;
        return all;
    }
    all.proven_unbounded = is_unbounded_ && best_ && !exact_.bound && proven_ranks() == 0;
    if (all.proven_unbounded || (!exact_.bound && !numerical_.bound)) return all;

    all.proven_optimal = proven_ranks() > 0;
    const bool is_exact = exact_.bound && (exact_.bound == best_ || !numerical_.bound ||
                                           !problem_.better(*exact_.bound, *numerical_.bound));
    all.proof = is_exact ? Proof::exact : Proof::numerical;
    const Value& bound = is_exact ? *exact_.bound : *numerical_.bound;
    all.bound =
        bound.has_every_digit() ? bound : unrounded(outward_double(bound, problem_.sense()));
    if (all.proven_optimal) {
        all.bound = best_;
        all.gap = 0;
    } else if (best_ && best_->to_double() != 0) {
        all.gap = std::abs(best_->minus(*all.bound) / best_->to_double());
    }
    return all;
}

}  // namespace qals
