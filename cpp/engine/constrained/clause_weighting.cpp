// Row weighting where every row is a clause: it asks that at least one of some bits has a certain
// value. Covers and conflicts are such. A flip then costs a few operations for each of its rows.

#include <cmath>
#include <cstring>
#include <tuple>

#include "engine/constrained/clause_weights.hpp"
#include "engine/constrained/walks.hpp"
#include "engine/constrained/weighting_schedule.hpp"

namespace qals::constrained {
namespace {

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

class ClauseWeighting final : public RowWalk {
public:
    explicit ClauseWeighting(Commons& commons)
        : RowWalk(commons),
          gains_first_(is_like_independent_set(indexed_.program)),
          clauses_(indexed_.program),
          gainers_(indexed_.size()),
          factors_(indexed_.size()) {}

    Effort stride(FindingPool& pool, Rng& rng) override {
        const Work before = clauses_.work;
        const std::uint64_t first_step = steps_;
        if (before >= restart_at_) restart(pool, rng);
        const Work end = clauses_.work + weighting::stride_work(indexed_);
        while (clauses_.work < end) step(rng);
        if (!record_.is_feasible()) keep_if_best();
        pool.add_if_best(record_);
        return {clauses_.work - before, steps_ - first_step};
    }

    void transfer(Archive& archive) override {
        RowWalk::transfer(archive);
        archive(clauses_, moved_at_, last_, gainers_, factors_, record_, objective_, added_weight_,
                steps_, restart_at_);
        Archive::require(factors_.size() == indexed_.size());
    }

private:
    void restart(FindingPool& pool, Rng& rng) {
        if (restart_at_ > 0) pool.add(record_);
        const Values& start = pool.draw(rng).values;
        clauses_.reset(rng() % 2 == 0 ? Bits(start.size()) : Bits(start.begin(), start.end()), 0);
        moved_at_.assign(indexed_.size(), 0);
        record_ = {};
        objective_ = added_weight_ = 0;
        for (Variable i = 0; i < indexed_.size(); ++i) {
            objective_ += indexed_.program.costs[i] * clauses_.bits()[i];
            settle(i);
        }
        // The weights take long to learn, so restarts are rare.
        restart_at_ = 8 * clauses_.work + weighting::shortest_run(indexed_);
    }

    void step(Rng& rng) {
        ++steps_;
        const Indices& broken = clauses_.broken();
        if (gains_first_ && record_.is_feasible()) gain(rng);
        if (!broken.empty()) mend(broken[below(rng, broken.size())]);
        while (true) {
            if (broken.empty()) keep_if_best();
            const bool is_ahead = objective_ < record_.objective - indexed_.finest_gain;
            if (!record_.is_feasible() || is_ahead || !gain(rng)) break;
        }
        clauses_.work += 30;
        // Far from any answer, the broken clauses say nothing about which are hard.
        if (!record_.is_feasible() && broken.size() > weighting::crowd) return;
        for (const Variable clause : broken) clauses_.add_weight(clause);
        added_weight_ += static_cast<double>(broken.size());
        // The damages are sums of weights, in 32 bits.
        if (added_weight_ < std::min(weighting::most_weight(indexed_), 5e8)) return;
        clauses_.reset(clauses_.bits(), weighting::remembered);
        added_weight_ *= weighting::remembered;
    }

    void keep_if_best() {
        const Finding now{{}, static_cast<double>(clauses_.broken().size()), objective_};
        if (!now.beats(record_, indexed_.finest_gain)) return;
        record_.violation = now.violation;
        record_.objective = now.objective;
        record_.values.assign(clauses_.bits().begin(), clauses_.bits().end());
        clauses_.work += indexed_.size() / 2;
    }

    [[nodiscard]] double flip_cost(Variable i) const {
        return indexed_.program.costs[i] * (1 - 2 * clauses_.bits()[i]);
    }

    /// Satisfies a clause by the flip that removes most weight for each unit of objective lost.
    void mend(Variable clause) {
        std::tuple<bool, double, std::uint64_t, Variable> best{true, unbounded, 0, 0};
        for (const ClauseWeights::Literal literal : clauses_.literals(clause)) {
            const Variable i = literal / 2;
            const double damage = clauses_.damages()[i];
            const double cost =
                damage < 0 ? std::max(flip_cost(i), weighting::least_cost(indexed_)) : 1;
            best = std::min(best, {!clauses_.is_awake(i), damage / cost, moved_at_[i], i});
        }
        clauses_.work += 5 * clauses_.literals(clause).size();
        flip(last_ = std::get<Variable>(best));
    }

    /// Makes the flip that breaks least weight for each unit of objective gained, if there is one.
    /// Of equals it takes the one that has rested longest.
    bool gain(Rng& rng) {
        constexpr std::size_t most_candidates = 4096;
        const std::vector<std::int32_t>& damages = clauses_.damages();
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
            clauses_.work += 200 + damages.size() / 4;
        } else {
            const std::size_t count = std::min(gainers.size(), most_candidates);
            for (const Variable i :
                 std::span(gainers).subspan(below(rng, gainers.size() - count + 1), count))
                consider(i);
            clauses_.work += count;
        }
        factors_[last_] = resting;
        if (chosen != none) flip(chosen);
        return chosen != none;
    }

    void flip(Variable i) {
        objective_ += flip_cost(i);
        clauses_.flip(i);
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

    bool gains_first_;  ///< NuMVC's order, which overshoots where flips differ in worth
    ClauseWeights clauses_;
    IndexSet gainers_;            ///< the variables whose flip lowers the objective
    std::vector<float> factors_;  ///< the inverse of that gain, or `barred`
    std::vector<std::uint64_t> moved_at_;
    Variable last_ = 0;  ///< the latest to mend a clause, which must not be undone at once
    Finding record_;
    double objective_ = 0;
    double added_weight_ = 0;
    std::uint64_t steps_ = 0;
    Work restart_at_ = 0;
};

}  // namespace

std::unique_ptr<Worker> make_clause_weighting(Commons& commons) {
    return std::make_unique<ClauseWeighting>(commons);
}

}  // namespace qals::constrained
