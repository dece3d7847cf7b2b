// What is proven about a run's best answer. A false bound is worse than none, so no claim is taken
// on trust: each is held against the best answer, whichever of the two came first. Exact and
// numerical claims are kept apart, so that the one kind remains when the other has to go.

#pragma once

#include "base/worker.hpp"
#include "model/problem.hpp"

namespace qals {

constexpr std::string_view name_of(Proof proof) {
    return proof == Proof::exact ? "exact" : "numerical";
}

/// The fields mean what those of the result do: see docs/cli.md.
struct Verdict {
    std::optional<Value> bound;
    std::optional<double> gap;
    std::optional<Proof> proof;
    bool proven_optimal = false;
    bool proven_infeasible = false;
    bool proven_unbounded = false;
    std::vector<std::string> conflict;
};

/// A double that is no tighter than `bound`.
double outward_double(const Value& bound, Sense sense);

/// All that a run's workers have claimed, and no answer has refuted.
class ClaimLedger {
public:
    explicit ClaimLedger(const Problem& problem);

    void add_answer(const Score& score);
    void add_bound(const Value& objective, Proof proof);
    /// Nothing is better than the `ranks` best answers so far, or without one, none is feasible.
    void add_proof(Proof proof, std::size_t ranks);
    /// These rows cannot all hold. It counts once there is a proof that no answer is feasible.
    void add_conflict(std::vector<std::string> rows) { conflict_ = std::move(rows); }
    void add_unbounded() { is_unbounded_ = true; }

    /// How many of the best answers are settled, even if only for an input that was rounded.
    [[nodiscard]] std::size_t proven_ranks() const;
    [[nodiscard]] Verdict verdict() const;

private:
    struct Claim {
        std::optional<Value> bound;
        bool is_infeasible = false;
    };

    [[nodiscard]] bool is_beaten(const std::optional<Value>& bound) const;
    void drop_refuted();

    const Problem& problem_;
    std::optional<Value> best_;  ///< of the feasible answers
    Claim exact_;
    Claim numerical_;
    std::size_t exact_ranks_ = 0;
    bool trusts_numerical_ = true;
    bool is_unbounded_;  ///< if any answer is feasible
    std::optional<std::vector<std::string>> conflict_;
};

}  // namespace qals
