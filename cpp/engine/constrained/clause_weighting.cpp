// Row weighting where every row is a clause: it asks that at least one of some bits has a certain
// value. Covers and conflicts are such. A flip then costs a few operations for each of its rows.

#include <cmath>

#include "engine/constrained/index_set.hpp"
#include "engine/constrained/walks.hpp"

namespace qals::constrained {
namespace {

/// Twice a clause's or a variable's number, plus the value of the bit that satisfies the clause.
using Literal = std::uint32_t;

class ClauseWeighting final : public ProgramWalk {
public:
    explicit ClauseWeighting(const IndexedProgram& indexed)
        : indexed_(indexed),
          costs_(indexed.program.costs),
          literals_(indexed.hard_rows,
                    [this](const auto& add) {
                        each_literal(
                            [&](Variable r, Variable i, Literal value) { add(r, 2 * i + value); });
                    }),
          clauses_of_(2 * indexed.size(),
                      [this](const auto& add) {
                          each_literal([&](Variable r, Variable i, Literal value) {
                              add(2 * i + value, r);
                          });
                      }),
          clauses_(indexed.hard_rows),
          broken_(indexed.hard_rows),
          gainers_(indexed.size()) {}

    Effort stride(Pool& pool, Rng& rng) override {
        const Work before = work_;
        const std::uint64_t first_step = steps_;
        if (work_ >= restart_at_) restart(pool, rng);
        for (const Work end = work_ + 20'000 + indexed_.size(); work_ < end;) step(rng);
        if (!record_.is_feasible()) keep_if_best();
        pool.add_if_best(record_);
        return {work_ - before, steps_ - first_step};
    }

    void transfer(Archive& archive) override {
        archive(bits_, clauses_, damages_, moved_at_, is_awake_, broken_, gainers_, record_);
        archive(objective_, added_weight_, steps_, work_, restart_at_);
        Archive::require(bits_.size() == indexed_.size() && clauses_.size() == indexed_.hard_rows);
    }

private:
    struct Clause {
        std::uint32_t satisfiers = 0;
        Variable sum = 0;  ///< of their numbers, which names the last one that is left
        std::int32_t weight = 1;
    };

    template <class Visit>
    void each_literal(const Visit& visit) const {
        for (Variable r = 0; r < indexed_.hard_rows; ++r) {
            const bool wants_more = indexed_.row(r).upper == unbounded;
            for (const auto& [i, weight] : indexed_.row(r).entries)
                visit(r, i, wants_more == (weight > 0) ? 1 : 0);
        }
    }

    void restart(Pool& pool, Rng& rng) {
        if (restart_at_ > 0) pool.add(record_);
        const Values& start = pool.draw(rng).values;
        bits_.assign(start.begin(), start.end());
        if (rng() % 2 == 0) std::ranges::fill(bits_, 0);
        moved_at_.assign(bits_.size(), 0);
        is_awake_.assign(bits_.size(), 1);
        record_ = {};
        reweigh(0);
        restart_at_ = work_ + std::max<Work>(work_, 200 * indexed_.pass_work());
    }

    /// Keeps that part of each weight, and works out the rest of the state anew.
    void reweigh(double kept) {
        added_weight_ *= kept;
        objective_ = 0;
        damages_.assign(bits_.size(), 0);
        for (Variable i = 0; i < bits_.size(); ++i) {
            objective_ += costs_[i] * bits_[i];
            gainers_.set(i, flip_cost(i) < 0);
        }
        for (Variable r = 0; r < clauses_.size(); ++r) {
            Clause& clause = clauses_[r] = {
                0, 0, std::max(static_cast<std::int32_t>(kept * clauses_[r].weight), 1)};
            for (const Literal literal : literals_[r]) {
                if (bits_[literal / 2] != literal % 2) continue;
                ++clause.satisfiers;
                clause.sum += literal / 2;
            }
            broken_.set(r, clause.satisfiers == 0);
            if (clause.satisfiers == 0) add_to_all(r, -clause.weight);
            if (clause.satisfiers == 1) damages_[clause.sum] += clause.weight;
        }
        work_ += 2 * indexed_.pass_work();
    }

    void step(Rng& rng) {
        ++steps_;
        work_ += 30;
        const Indices& broken = broken_.members();
        if (!broken.empty()) mend(broken[below(rng, broken.size())]);
        while (true) {
            if (broken.empty()) keep_if_best();
            const bool is_ahead = objective_ < record_.objective - indexed_.finest_gain;
            if (!record_.is_feasible() || is_ahead || !gain(rng)) break;
        }
        if (!record_.is_feasible() && broken.size() > 64) return;
        for (const Variable r : broken) {
            ++clauses_[r].weight;
            add_to_all(r, -1, 0);
        }
        added_weight_ += static_cast<double>(broken.size());
        const double most_weight = 0.5 * static_cast<double>(bits_.size() * clauses_.size());
        if (added_weight_ > std::min(most_weight, 1e9)) reweigh(0.3);
    }

    void keep_if_best() {
        const Finding now{{}, static_cast<double>(broken_.members().size()), objective_};
        if (!now.beats(record_, indexed_.finest_gain)) return;
        record_.violation = now.violation;
        record_.objective = now.objective;
        record_.values.assign(bits_.begin(), bits_.end());
        work_ += bits_.size() / 2;
    }

    [[nodiscard]] double flip_cost(Variable i) const {
        return bits_[i] != 0 ? -costs_[i] : costs_[i];
    }

    /// Satisfies a clause by the flip that removes most weight for each unit of objective lost.
    void mend(Variable clause) {
        const auto rank = [this](Literal literal) {
            const Variable i = literal / 2;
            const double cost =
                damages_[i] < 0 ? std::max(flip_cost(i), 0.01 * indexed_.typical_cost) : 1;
            return std::tuple(is_awake_[i] == 0, static_cast<double>(damages_[i]) / cost,
                              moved_at_[i]);
        };
        auto best = rank(literals_[clause].front());
        Literal chosen = literals_[clause].front();
        for (const Literal literal : literals_[clause].subspan(1)) {
            const auto other = rank(literal);
            if (other >= best) continue;
            best = other;
            chosen = literal;
        }
        work_ += 5 * literals_[clause].size();
        flip(chosen / 2);
    }

    /// Makes the flip that breaks least weight for each unit of objective gained, if there is one.
    bool gain(Rng& rng) {
        constexpr std::size_t most_candidates = 4000;
        const Indices& gainers = gainers_.members();
        const std::size_t count = std::min(gainers.size(), most_candidates);
        Variable chosen = none;
        double least = unbounded;
        for (const Variable i :
             std::span(gainers).subspan(below(rng, gainers.size() - count + 1), count)) {
            const auto damage = static_cast<double>(damages_[i]);
            const double size = std::abs(costs_[i]);
            if (damage > least * size || moved_at_[i] == steps_) continue;
            if (chosen != none && damage / size >= least && moved_at_[i] >= moved_at_[chosen])
                continue;
            least = damage / size;
            chosen = i;
        }
        work_ += count;
        if (chosen != none) flip(chosen);
        return chosen != none;
    }

    void flip(Variable i) {
        const std::int64_t damage = damages_[i];
        objective_ += flip_cost(i);
        const std::span<const Variable> losing = clauses_of_[2 * i + bits_[i]];
        const std::span<const Variable> winning = clauses_of_[2 * i + (bits_[i] ^= 1)];
        for (const Variable r : losing) {
            Clause& clause = clauses_[r];
            clause.sum -= i;
            if (--clause.satisfiers == 0) {
                broken_.set(r, true);
                add_to_all(r, -clause.weight);
            } else {
                add_if(clause.satisfiers == 1, clause.sum, clause.weight, i);
            }
        }
        for (const Variable r : winning) {
            Clause& clause = clauses_[r];
            if (clause.satisfiers++ == 0) {
                broken_.set(r, false);
                add_to_all(r, clause.weight);
            } else {
                add_if(clause.satisfiers == 2, clause.sum, -clause.weight, i);
            }
            clause.sum += i;
        }
        damages_[i] = -damage;
        moved_at_[i] = steps_;
        is_awake_[i] = 0;
        gainers_.set(i, flip_cost(i) < 0);
        work_ += 20 + 3 * (losing.size() + winning.size());
    }

    /// Without a branch, which would be mispredicted: the flipped variable takes what is not due.
    void add_if(bool is_due, Variable i, std::int32_t amount, Variable flipped) {
        damages_[is_due ? i : flipped] += amount;
    }

    void add_to_all(Variable clause, std::int32_t amount, std::uint8_t wakes = 1) {
        for (const Literal literal : literals_[clause]) {
            damages_[literal / 2] += amount;
            is_awake_[literal / 2] |= wakes;
        }
        work_ += 5 + literals_[clause].size();
    }

    const IndexedProgram& indexed_;
    const std::vector<double>& costs_;
    Lists<Literal> literals_;     ///< of each clause
    Lists<Variable> clauses_of_;  ///< each literal
    Bits bits_;
    std::vector<Clause> clauses_;
    std::vector<std::int64_t> damages_;  ///< the weight that a flip breaks, less what it mends
    std::vector<std::uint64_t> moved_at_;
    Bits is_awake_;  ///< whether one of its clauses has changed since it last moved
    IndexSet broken_;
    IndexSet gainers_;
    Finding record_;
    double objective_ = 0;
    double added_weight_ = 0;
    std::uint64_t steps_ = 10;
    Work work_ = 0;
    Work restart_at_ = 0;
};

}  // namespace

bool has_only_clauses(const Program& program) {
    return program.is_linear() && std::ranges::all_of(program.rows, [&](const Row& row) {
               const auto is_literal = [&](const Entry& one) {
                   return std::abs(one.weight) == 1 && program.is_bit(one.index);
               };
               const auto [least, most] = program.interval(row);
               const bool is_loose = row.upper == unbounded
                                         ? row.lower == least + 1
                                         : row.lower == -unbounded && row.upper == most - 1;
               return is_loose && std::ranges::all_of(row.entries, is_literal);
           });
}

std::unique_ptr<ProgramWalk> make_clause_weighting(const IndexedProgram& indexed) {
    return std::make_unique<ClauseWeighting>(indexed);
}

}  // namespace qals::constrained
