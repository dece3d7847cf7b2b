#pragma once

#include "rows/index_set.hpp"

namespace qals::constrained {

/// Bits, weighted clauses, and the weight that flipping each bit would break.
class ClauseWeights {
public:
    /// Twice a variable's number, plus the value of it that satisfies the clause.
    using Literal = std::uint32_t;

    /// For a program that `has_only_clauses`.
    explicit ClauseWeights(const Program& program);

    /// Moves to `bits`, and keeps that part of each clause's weight.
    void reset(Bits bits, double kept);
    void flip(Variable i);
    void add_weight(Variable clause);

    [[nodiscard]] const Bits& bits() const { return bits_; }
    [[nodiscard]] const Indices& broken() const { return broken_.members(); }
    [[nodiscard]] std::span<const Literal> literals(Variable clause) const {
        return literals_[clause];
    }
    /// For each variable, the weight that its flip breaks, less what it mends.
    [[nodiscard]] const std::vector<std::int32_t>& damages() const { return damages_; }
    /// Whether one of its clauses has broken or been mended since the variable last moved.
    [[nodiscard]] bool is_awake(Variable i) const { return is_awake_[i] != 0; }

    /// Nominal nanoseconds spent so far. Callers add their own.
    Work work = 0;

    void transfer(Archive& archive);

private:
    struct Clause {
        std::uint32_t satisfiers = 0;
        Variable sum = 0;  ///< of their numbers, which names the last one that is left
        std::int32_t weight = 1;
    };
    /// A clause of two literals needs no count, so a flip reads it in order with the others.
    struct Pair {
        Literal other;
        Variable clause;
        std::int32_t weight;
    };

    [[nodiscard]] bool holds(Literal literal) const { return bits_[literal / 2] == literal % 2; }
    void change_pairs(Literal literal, std::int32_t sign);
    void add_to_all(Variable clause, std::int32_t amount, std::uint8_t wakes);
    void copy_weights_to_pairs();

    Lists<Literal> literals_;
    Lists<Variable> long_clauses_of_;  ///< each literal
    Lists<Pair> pairs_of_;
    Bits bits_;
    std::vector<Clause> clauses_;
    std::vector<std::int32_t> damages_;
    Bits is_awake_;
    IndexSet broken_;
};

}  // namespace qals::constrained
