#include "engine/constrained/clause_weights.hpp"

#include <algorithm>
#include <cmath>

#include "engine/constrained/walks.hpp"

namespace qals::constrained {

bool has_only_clauses(const Program& program) {
    const auto is_literal = [&](const Entry& one) {
        return std::abs(one.weight) == 1 && program.is_bit(one.index);
    };
    const auto is_clause = [&](const Row& row) {
        const auto [least, most] = program.interval(row);
        const bool forbids_one_corner = row.upper == unbounded
                                            ? row.lower == least + 1
                                            : row.lower == -unbounded && row.upper == most - 1;
        return forbids_one_corner && std::ranges::all_of(row.entries, is_literal);
    };
    return program.is_linear() && std::ranges::all_of(program.rows, is_clause);
}

ClauseWeights::ClauseWeights(const Program& program)
    : clauses_(program.rows.size()), broken_(program.rows.size()) {
    literals_ = {clauses_.size(), [&](const auto& add) {
                     for (Variable r = 0; r < clauses_.size(); ++r) {
                         const bool wants_more = program.rows[r].upper == unbounded;
                         for (const auto& [i, weight] : program.rows[r].entries)
                             add(r, 2 * i + (wants_more == (weight > 0) ? 1 : 0));
                     }
                 }};
    long_clauses_of_ = {2 * program.size(), [this](const auto& add) {
                            for (Variable r = 0; r < clauses_.size(); ++r) {
                                if (literals_[r].size() == 2) continue;
                                for (const Literal literal : literals_[r]) add(literal, r);
                            }
                        }};
    pairs_of_ = {2 * program.size(), [this](const auto& add) {
                     for (Variable r = 0; r < clauses_.size(); ++r) {
                         if (literals_[r].size() != 2) continue;
                         add(literals_[r][0], {literals_[r][1], r, 1});
                         add(literals_[r][1], {literals_[r][0], r, 1});
                     }
                 }};
}

void ClauseWeights::reset(Bits bits, double kept) {
    bits_ = std::move(bits);
    damages_.assign(bits_.size(), 0);
    is_awake_.assign(bits_.size(), 1);
    for (Variable r = 0; r < clauses_.size(); ++r) {
        Clause& clause = clauses_[r] = {
            .weight = std::max(static_cast<std::int32_t>(kept * clauses_[r].weight), 1)};
        for (const Literal literal : literals_[r]) {
            if (!holds(literal)) continue;
            ++clause.satisfiers;
            clause.sum += literal / 2;
        }
        broken_.set(r, clause.satisfiers == 0);
        if (clause.satisfiers == 0) add_to_all(r, -clause.weight, 0);
        if (clause.satisfiers == 1) damages_[clause.sum] += clause.weight;
    }
    copy_weights_to_pairs();
    work += 6 * literals_.total();
}

void ClauseWeights::flip(Variable i) {
    const std::int32_t damage = damages_[i];
    const Literal lost = 2 * i + bits_[i];
    bits_[i] ^= 1;
    change_pairs(lost, 1);
    change_pairs(lost ^ 1, -1);
    // A branch would be mispredicted, so the flipped variable takes what is due to no other.
    for (const Variable r : long_clauses_of_[lost]) {
        Clause& clause = clauses_[r];
        clause.sum -= i;
        damages_[--clause.satisfiers == 1 ? clause.sum : i] += clause.weight;
        if (clause.satisfiers > 0) continue;
        broken_.set(r, true);
        add_to_all(r, -clause.weight, 1);
    }
    for (const Variable r : long_clauses_of_[lost ^ 1]) {
        Clause& clause = clauses_[r];
        damages_[++clause.satisfiers == 2 ? clause.sum : i] -= clause.weight;
        clause.sum += i;
        if (clause.satisfiers > 1) continue;
        broken_.set(r, false);
        add_to_all(r, clause.weight, 1);
    }
    damages_[i] = -damage;
    is_awake_[i] = 0;
    work += 20 + 3 * (long_clauses_of_[lost].size() + long_clauses_of_[lost ^ 1].size());
}

/// `sign` is 1 if the literal has become false, and -1 if true.
void ClauseWeights::change_pairs(Literal literal, std::int32_t sign) {
    for (const Pair& pair : pairs_of_[literal]) {
        if (holds(pair.other)) {
            damages_[pair.other / 2] += sign * pair.weight;
            continue;
        }
        damages_[pair.other / 2] -= sign * pair.weight;
        is_awake_[pair.other / 2] = 1;
        broken_.set(pair.clause, sign > 0);
    }
    work += 3 * pairs_of_[literal].size() / 2;
}

void ClauseWeights::add_weight(Variable clause) {
    ++clauses_[clause].weight;
    add_to_all(clause, -1, 0);
    if (literals_[clause].size() != 2) return;
    for (const Literal literal : literals_[clause]) {
        ++std::ranges::lower_bound(pairs_of_[literal], clause, {}, &Pair::clause)->weight;
    }
    work += 40;
}

void ClauseWeights::add_to_all(Variable clause, std::int32_t amount, std::uint8_t wakes) {
    for (const Literal literal : literals_[clause]) {
        damages_[literal / 2] += amount;
        is_awake_[literal / 2] |= wakes;
    }
    work += 5 + literals_[clause].size();
}

void ClauseWeights::copy_weights_to_pairs() {
    for (Literal literal = 0; literal < 2 * bits_.size(); ++literal) {
        for (Pair& pair : pairs_of_[literal]) pair.weight = clauses_[pair.clause].weight;
    }
}

void ClauseWeights::transfer(Archive& archive) {
    const std::size_t count = clauses_.size();
    archive(bits_, clauses_, damages_, is_awake_, broken_, work);
    Archive::require(clauses_.size() == count);
    if (archive.loading()) copy_weights_to_pairs();
}

}  // namespace qals::constrained
