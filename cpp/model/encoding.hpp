#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "model/problem.hpp"

namespace qals {

/// Any problem seen as a 0/1 QUBO to minimise. Weights are computed when asked for.
///
/// - QUBO, spins, cut: the energy is the score, negated if the problem is maximised.
/// - Partition: Q_ii = s_i (s_i - c) and Q_ij = s_i s_j, so difference^2 = c^2 + 4 energy.
/// - TSP and QAP (Lucas, 2014): bit r * n + c says that entry r of the permutation is c. Every row
///   and column adds A (1 - its sum)^2, so the energy of a permutation is its score.
class Encoding {
public:
    /// `problem` must outlive the encoding. `penalty` is A, for TSP and QAP only.
    Encoding(const Problem& problem, std::optional<double> penalty);

    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] double penalty() const { return penalty_; }
    [[nodiscard]] double offset() const;
    [[nodiscard]] double linear(Variable i) const;
    /// The whole weight of two different variables: Q_ij + Q_ji.
    [[nodiscard]] double coupling(Variable i, Variable j) const;
    /// The offset included. Exact for integer input.
    [[nodiscard]] Value energy(const Bits& bits) const;
    [[nodiscard]] Bits bits_of(const Solution& solution) const;
    /// Every non-zero coupling, once. Throws InputError if there are too many to hold.
    [[nodiscard]] std::vector<Term> terms() const;

private:
    [[nodiscard]] Value permutation_energy(const Bits& bits) const;
    [[nodiscard]] std::vector<Term> permutation_terms() const;

    const Problem* problem_;
    std::size_t size_;

    const Qubo* qubo_ = nullptr;

    const Partition* partition_ = nullptr;
    std::int64_t total_ = 0;
    double squared_unit_ = 1;

    // A tour is an assignment in which one unit flows from each stop to the next.
    Table flow_;
    const Table* distance_ = nullptr;
    double penalty_ = 0;
};

/// The same QUBO in explicit terms, in binary form and to be minimised. Its offset is 2nA for TSP
/// and QAP, and 0 for a partition.
Quadratic encode(const Problem& problem, std::optional<double> penalty);

}  // namespace qals
