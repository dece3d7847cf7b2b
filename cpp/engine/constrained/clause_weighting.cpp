// Row weighting where every row is a clause: it asks that at least one of some bits has a certain
// value. Covers and conflicts are such. A flip then costs a few operations for each of its rows.
// The walk is that of weighting.cpp, after NuMVC and RWLS, with a count of the satisfiers of each
// clause in place of its activity. Where some clauses are soft, the same point is annealed.

#include <cmath>
#include <cstring>
#include <tuple>

#include "engine/constrained/weighting.hpp"
#include "engine/qubo/temperatures.hpp"

namespace qals::constrained {
namespace {

/// Bits, weighted clauses, and the weight that flipping each bit would break.
class ClausePoint {
public:
    /// Twice a variable's number, plus the value of it that satisfies the clause.
    using Literal = std::uint32_t;

    /// For a program whose rows are all clauses.
    explicit ClausePoint(const IndexedProgram& indexed)
        : clauses_(indexed.program.rows.size()), broken_(clauses_.size()) {
        const Program& program = indexed.program;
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

    /// Moves to `bits`, and keeps that part of each clause's weight.
    void reset(Bits bits, double kept) {
        reweigh(std::move(bits), [kept](Variable, double weight) { return kept * weight; });
    }

    /// Moves to `bits`, and gives each clause `weight_of(clause, its weight so far)`, or at
    /// least 1.
    template <class WeightOf>
    void reweigh(Bits bits, const WeightOf& weight_of) {
        bits_ = std::move(bits);
        damages_.assign(bits_.size(), 0);
        is_awake_.assign(bits_.size(), 1);
        for (Variable r = 0; r < clauses_.size(); ++r) {
            Clause& clause = clauses_[r] = {
                .weight = std::max(static_cast<std::int32_t>(weight_of(r, weight(r))), 1)};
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

    void flip(Variable i) {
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

    /// The clause must be broken.
    void add_weight(Variable clause, std::int32_t amount = 1) {
        clauses_[clause].weight += amount;
        add_to_all(clause, -amount, 0);
        if (literals_[clause].size() != 2) return;
        for (const Literal literal : literals_[clause]) {
            std::ranges::lower_bound(pairs_of_[literal], clause, {}, &Pair::clause)->weight +=
                amount;
        }
        work += 40;
    }

    [[nodiscard]] const Bits& bits() const { return bits_; }
    [[nodiscard]] std::int32_t weight(Variable clause) const { return clauses_[clause].weight; }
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

    void transfer(Archive& archive) {
        const std::size_t count = clauses_.size();
        archive(bits_, clauses_, damages_, is_awake_, broken_, work);
        Archive::require(clauses_.size() == count);
        if (archive.loading()) copy_weights_to_pairs();
    }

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
    /// `sign` is 1 if the literal has become false, and -1 if true.
    void change_pairs(Literal literal, std::int32_t sign) {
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

    void add_to_all(Variable clause, std::int32_t amount, std::uint8_t wakes) {
        for (const Literal literal : literals_[clause]) {
            damages_[literal / 2] += amount;
            is_awake_[literal / 2] |= wakes;
        }
        work += 5 + literals_[clause].size();
    }

    void copy_weights_to_pairs() {
        for (Literal literal = 0; literal < 2 * bits_.size(); ++literal) {
            for (Pair& pair : pairs_of_[literal]) pair.weight = clauses_[pair.clause].weight;
        }
    }

    Lists<Literal> literals_;
    Lists<Variable> long_clauses_of_;  ///< each literal
    Lists<Pair> pairs_of_;
    Bits bits_;
    std::vector<Clause> clauses_;
    std::vector<std::int32_t> damages_;
    Bits is_awake_;
    weighting::IndexSet broken_;
};

/// The least of `damages` times `factors`, leaving out those whose factor is NaN.
float least_product(std::span<const std::int32_t> damages, const float* factors) {
    using Floats = float __attribute__((vector_size(16)));
    using Ints = std::int32_t __attribute__((vector_size(16)));
    constexpr float most = std::numeric_limits<float>::max();
    std::array<Floats, 4> least{};
    least.fill(Floats{most, most, most, most});
    std::size_t i = 0;
    for (; i + 16 <= damages.size(); i += 16) {
        for (std::size_t k = 0; k < 4; ++k) {
            Ints damage;
            Floats factor;
            std::memcpy(&damage, &damages[i + 4 * k], sizeof damage);
            std::memcpy(&factor, &factors[i + 4 * k], sizeof factor);
            const Floats product = __builtin_convertvector(damage, Floats) * factor;
            least[k] = product < least[k] ? product : least[k];
        }
    }
    float result = most;
    for (std::size_t k = 0; k < 16; ++k) result = std::min(result, float{least[k / 4][k % 4]});
    for (; i < damages.size(); ++i)
        result = std::min(result, static_cast<float>(damages[i]) * factors[i]);
    return result;
}

bool is_like_independent_set(const Program& program) {
    const auto is_pair = [](const Row& row) { return row.entries.size() == 2; };
    const auto is_like_first = [&](double cost) {
        return std::abs(cost / program.costs[0] - 1) < 1e-9;
    };
    return std::ranges::all_of(program.rows, is_pair) &&
           std::ranges::all_of(program.costs, is_like_first);
}

class ClauseWeighting final : public RowWalk<ClausePoint> {
public:
    using RowWalk::RowWalk;

    std::uint64_t stride(FindingPool& pool, Rng& rng) override {
        const std::uint64_t first_step = steps_;
        if (point_.work >= restart_at_) restart(pool, rng);
        const Work end = point_.work + weighting::stride_work(indexed_);
        while (point_.work < end) step(rng);
        if (!record_.is_feasible()) keep_if_best();
        pool.add_if_best(record_);
        return steps_ - first_step;
    }

    void transfer(Archive& archive) override {
        RowWalk::transfer(archive);
        archive(point_, moved_at_, last_, gainers_, factors_, record_, objective_, added_weight_,
                steps_, restart_at_);
        Archive::require(factors_.size() == indexed_.size());
    }

private:
    void restart(FindingPool& pool, Rng& rng) {
        if (restart_at_ > 0) pool.add(record_);
        const Values& start = pool.draw(rng).values;
        point_.reset(rng() % 2 == 0 ? Bits(start.size()) : Bits(start.begin(), start.end()), 0);
        moved_at_.assign(indexed_.size(), 0);
        record_ = {};
        objective_ = added_weight_ = 0;
        for (Variable i = 0; i < indexed_.size(); ++i) {
            objective_ += indexed_.program.costs[i] * point_.bits()[i];
            settle(i);
        }
        // The weights take long to learn, so restarts are rare.
        restart_at_ = 8 * point_.work + weighting::shortest_run(indexed_);
    }

    void step(Rng& rng) {
        ++steps_;
        const Indices& broken = point_.broken();
        if (gains_first_ && record_.is_feasible()) gain(rng);
        if (!broken.empty()) mend(broken[below(rng, broken.size())]);
        while (true) {
            if (broken.empty()) keep_if_best();
            const bool is_ahead = objective_ < record_.objective - indexed_.finest_gain;
            if (!record_.is_feasible() || is_ahead || !gain(rng)) break;
        }
        point_.work += 30;
        // Far from any answer, the broken clauses say nothing about which are hard.
        if (!record_.is_feasible() && broken.size() > weighting::many_broken) return;
        for (const Variable clause : broken) point_.add_weight(clause);
        added_weight_ += static_cast<double>(broken.size());
        // The damages are sums of weights, in 32 bits.
        if (added_weight_ < std::min(weighting::most_weight(indexed_), 5e8)) return;
        point_.reset(point_.bits(), weighting::remembered);
        added_weight_ *= weighting::remembered;
    }

    void keep_if_best() {
        const Finding now{{}, static_cast<double>(point_.broken().size()), objective_};
        if (!now.beats(record_, indexed_.finest_gain)) return;
        record_.violation = now.violation;
        record_.objective = now.objective;
        record_.values.assign(point_.bits().begin(), point_.bits().end());
        point_.work += indexed_.size() / 2;
    }

    [[nodiscard]] double flip_cost(Variable i) const {
        return indexed_.program.costs[i] * (1 - 2 * point_.bits()[i]);
    }

    /// Satisfies a clause by the flip that removes most weight for each unit of objective lost.
    void mend(Variable clause) {
        std::tuple<bool, double, std::uint64_t, Variable> best{true, unbounded, 0, 0};
        for (const ClausePoint::Literal literal : point_.literals(clause)) {
            const Variable i = literal / 2;
            const double damage = point_.damages()[i];
            const double cost =
                damage < 0 ? std::max(flip_cost(i), weighting::least_cost(indexed_)) : 1;
            best = std::min(best, {!point_.is_awake(i), damage / cost, moved_at_[i], i});
        }
        point_.work += 5 * point_.literals(clause).size();
        flip(last_ = std::get<Variable>(best));
    }

    /// Makes the flip that breaks least weight for each unit of objective gained, if there is one.
    /// Of equals it takes the one that has rested longest.
    bool gain(Rng& rng) {
        constexpr std::size_t most_candidates = 4096;
        const std::vector<std::int32_t>& damages = point_.damages();
        Variable chosen = none;
        float least = std::numeric_limits<float>::max();
        const auto consider = [&](Variable i) {
            const float merit = static_cast<float>(damages[i]) * factors_[i];
            if (!(merit <= least) ||
                (merit == least && chosen != none && moved_at_[i] >= moved_at_[chosen]))
                return;
            least = merit;
            chosen = i;
        };
        const Indices& gainers = gainers_.members();
        const float resting = std::exchange(factors_[last_], barred);
        if (4 * gainers.size() > damages.size() && damages.size() <= most_candidates) {
            // Most variables are candidates, and vectors rule out whole blocks of them.
            constexpr std::size_t block = 128;
            std::array<float, most_candidates / block> leasts{};
            const auto part = [&](std::size_t k) {
                return std::span(damages).subspan(k * block,
                                                  std::min(block, damages.size() - k * block));
            };
            for (std::size_t k = 0; k * block < damages.size(); ++k) {
                least = std::min(least, leasts[k] = least_product(part(k), &factors_[k * block]));
            }
            for (std::size_t k = 0; k * block < damages.size(); ++k) {
                for (std::size_t j = 0; leasts[k] == least && j < part(k).size(); ++j)
                    consider(static_cast<Variable>(k * block + j));
            }
            point_.work += 200 + damages.size() / 4;
        } else {
            const std::size_t count = std::min(gainers.size(), most_candidates);
            for (const Variable i :
                 std::span(gainers).subspan(below(rng, gainers.size() - count + 1), count))
                consider(i);
            point_.work += count;
        }
        factors_[last_] = resting;
        if (chosen != none) flip(chosen);
        return chosen != none;
    }

    void flip(Variable i) {
        objective_ += flip_cost(i);
        point_.flip(i);
        moved_at_[i] = steps_;
        settle(i);
    }

    void settle(Variable i) {
        gainers_.set(i, flip_cost(i) < 0);
        factors_[i] =
            flip_cost(i) < 0
                ? static_cast<float>(std::min(indexed_.typical_cost / -flip_cost(i), 1e20))
                : barred;
    }

    static constexpr float barred = std::numeric_limits<float>::quiet_NaN();

    /// NuMVC's order, which overshoots where flips differ in worth.
    bool gains_first_ = is_like_independent_set(indexed_.program);
    weighting::IndexSet gainers_{
        indexed_.size()};  ///< the variables whose flip lowers the objective
    /// The inverse of that gain, or `barred`.
    std::vector<float> factors_ = std::vector<float>(indexed_.size());
    std::vector<std::uint64_t> moved_at_;
    Variable last_ = 0;  ///< the latest to mend a clause, which must not be undone at once
    Finding record_;
    double objective_ = 0;
    double added_weight_ = 0;
    std::uint64_t steps_ = 0;
    Work restart_at_ = 0;
};

/// Annealing for MaxSAT, in ever longer attempts. A soft clause weighs what it costs. A hard one
/// starts light and gains weight while it is broken, so that it ends no stiffer than it must be.
/// A refused flip costs one comparison, and most are refused.
class ClauseAnneal final : public RowWalk<ClausePoint> {
public:
    using RowWalk::RowWalk;

    std::uint64_t stride(FindingPool& pool, Rng& rng) override {
        if (done_ == 0) begin(pool.draw(rng).values);
        // A cold attempt that breaks hard clauses goes on, with no heat, to mend them.
        const bool is_cold = ++done_ >= sweeps_;
        const double temperature = is_cold ? 0 : hot * std::pow(cold / hot, done_ / sweeps_);
        const double growth = is_cold ? fastest_growth : std::min(fastest_growth, rise / sweeps_);
        const std::vector<float>& thresholds = unit_thresholds();
        const std::vector<double>& costs = indexed_.program.costs;
        Finding now{{}, 0, 0};
        for (Variable i = 0, draw = rng() % threshold_count; i < costs.size(); ++i, ++draw) {
            const double loss =
                point_.damages()[i] + scale_ * costs[i] * (1 - 2 * point_.bits()[i]);
            if (loss < temperature * thresholds[draw % threshold_count]) point_.flip(i);
            now.objective += costs[i] * point_.bits()[i];
        }
        for (const Variable r : point_.broken()) {
            const bool is_hard = r < indexed_.hard_rows;
            (is_hard ? now.violation : now.objective) += is_hard ? 1 : indexed_.row(r).weight;
            if (is_hard && point_.weight(r) < heaviest_)
                point_.add_weight(r, 1 + static_cast<std::int32_t>(growth * point_.weight(r)));
        }
        point_.work += 100 + 6 * (costs.size() + point_.broken().size());
        if (now.beats(pool.best(), indexed_.finest_gain)) {
            now.values.assign(point_.bits().begin(), point_.bits().end());
            pool.add_if_best(now);
        }
        if ((done_ > sweeps_ && now.is_feasible()) || done_ > 2 * sweeps_) done_ = 0;
        return costs.size();
    }

    void transfer(Archive& archive) override {
        RowWalk::transfer(archive);
        archive(point_, sweeps_, done_);
    }

private:
    /// Weights are whole numbers, and so many of them are the typical cost of moving a variable.
    static constexpr double typical = 1024;
    // These did best on random formulas, with and without hard clauses, and on covers.
    static constexpr double hot = typical / 4;
    static constexpr double cold = typical / 40;
    static constexpr double first_hard_weight = 0.3 * typical;
    static constexpr double fastest_growth = 1.0 / 8;  ///< of a broken clause's weight in a sweep
    static constexpr double rise = 60;                 ///< that growth, summed over an attempt

    void begin(const Values& start) {
        point_.reweigh(Bits(start.begin(), start.end()), [this](Variable r, double) {
            if (r < indexed_.hard_rows) return first_hard_weight;
            return std::min(std::round(scale_ * indexed_.row(r).weight), heaviest_);
        });
        sweeps_ *= 1.5;
    }

    /// A variable's damage is a sum of its clauses' weights, in 32 bits.
    [[nodiscard]] double heaviest_weight() const {
        std::size_t most = 1;
        for (Variable i = 0; i < indexed_.size(); ++i)
            most = std::max(most, indexed_.columns[i].size());
        return 0x1p30 / static_cast<double>(most);
    }

    double heaviest_ = heaviest_weight();
    double scale_ = typical / indexed_.typical_cost;
    double sweeps_ = 32;  ///< that this attempt takes to cool
    double done_ = 0;
};

}  // namespace

std::unique_ptr<Worker> make_clause_anneal(Commons& commons) {
    return std::make_unique<ClauseAnneal>(commons);
}

std::unique_ptr<Worker> make_clause_weighting(Commons& commons) {
    return std::make_unique<ClauseWeighting>(commons);
}

}  // namespace qals::constrained
