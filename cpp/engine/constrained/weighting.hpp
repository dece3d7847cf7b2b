// What the two walks that weigh rows have in common.

#pragma once

#include "engine/constrained/walks.hpp"

namespace qals::constrained::weighting {

/// A subset of 0 .. size - 1 that can be changed, listed and drawn from in constant time.
class IndexSet {
public:
    explicit IndexSet(std::size_t size) : places_(size, none) {}

    [[nodiscard]] const Indices& members() const { return members_; }

    void set(Variable item, bool is_member) {
        const Variable place = places_[item];
        if (is_member == (place != none)) return;
        if (is_member) {
            places_[item] = static_cast<Variable>(members_.size());
            members_.push_back(item);
            return;
        }
        places_[members_[place] = members_.back()] = place;
        members_.pop_back();
        places_[item] = none;
    }

    void transfer(Archive& archive) { archive(members_, places_); }

private:
    Indices members_;
    Indices places_;
};

/// With more rows broken than this, a walk that has no feasible point yet is far from any.
inline constexpr std::size_t many_broken = 64;
/// The part of its added weight that a row keeps when the weights have grown too large.
inline constexpr double remembered = 0.3;

/// The work between two reports to the pool.
inline Work stride_work(const IndexedProgram& indexed) { return 20'000 + indexed.size(); }
/// The least work between two restarts.
inline Work shortest_run(const IndexedProgram& indexed) { return 200 * indexed.pass_work(); }
/// The added weight, over all rows, that is too large.
inline double most_weight(const IndexedProgram& indexed) {
    return 0.5 * static_cast<double>(indexed.size() * indexed.hard_rows);
}
/// What a repair is taken to cost if it is free, or gains.
inline double least_cost(const IndexedProgram& indexed) { return 0.01 * indexed.typical_cost; }

}  // namespace qals::constrained::weighting
