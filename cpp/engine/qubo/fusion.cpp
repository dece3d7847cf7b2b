#include "engine/qubo/fusion.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/qubo/lane_anneal.hpp"
#include "engine/qubo/region_merge.hpp"

namespace qals {
namespace {

class Fusion final : public Walk {
public:
    explicit Fusion(const Landscape& landscape) : landscape_(landscape) {}

    Effort begin(Work allowance, const ElitePool& pool, Rng& rng) override {
        const std::vector<Candidate>& others = pool.newcomers();
        Indices chosen = random_permutation(rng, others.size());
        chosen.resize(std::min<std::size_t>(chosen.size(), 2 + below(rng, 4U)));
        base_ = pool.best();
        signatures_.assign(landscape_.size(), 0);
        for (std::size_t k = 0; k < chosen.size(); ++k) {
            const Bits& other = others[chosen[k]].bits;
            for (std::size_t i = 0; i < other.size(); ++i) {
                signatures_[i] |= static_cast<std::uint8_t>((base_.bits[i] ^ other[i]) << k);
            }
        }
        contract();
        Effort effort{6 * landscape_.pass_work() + 40 * (blocks_.size() + blocks_.couplings()), 0};
        if (anneal_) effort += anneal_->begin(allowance, ElitePool(*reduced_), rng);
        return effort;
    }

    Effort stride(Rng& rng) override { return anneal_->stride(rng); }
    [[nodiscard]] bool finished() const override { return !anneal_ || anneal_->finished(); }

    Candidate harvest(Effort& effort) override {
        const Bits flips =
            reduced_->presolve().expand(anneal_ ? anneal_->harvest(effort).bits : Bits{});
        Candidate child = base_;
        for (std::size_t i = 0; i < child.bits.size(); ++i) child.bits[i] ^= flips[block_of_[i]];
        landscape_.descend(child);
        effort.work += 2 * landscape_.pass_work() + merge_regions(landscape_, child, base_.bits);
        return child;
    }

    void transfer(Archive& archive) override {
        archive(base_, signatures_);
        if (archive.loading()) {
            Archive::require(base_.bits.size() == landscape_.size() &&
                             signatures_.size() == landscape_.size());
            contract();
        }
        if (anneal_) anneal_->transfer(archive);
    }

private:
    static constexpr Variable no_block = std::numeric_limits<Variable>::max();

    Variable find_blocks() {
        block_of_.assign(landscape_.size(), no_block);
        Variable count = 0;
        Indices open;
        for (Variable first = 0; first < landscape_.size(); ++first) {
            if (block_of_[first] != no_block) continue;
            block_of_[first] = count;
            for (open = {first}; !open.empty();) {
                const Qubo::Row row = landscape_.qubo().row(open.back());
                // A weak coupling must not glue two blocks together.
                const double weak = landscape_.profile().rows[open.back()].largest * 0.2;
                open.pop_back();
                for (std::size_t k = 0; k < row.size(); ++k) {
                    const Variable j = row.neighbours[k];
                    if (block_of_[j] != no_block || signatures_[j] != signatures_[first]) continue;
                    if (std::abs(row.weights[k]) <= weak) continue;
                    block_of_[j] = count;
                    open.push_back(j);
                }
            }
            ++count;
        }
        return count;
    }

    /// Builds the QUBO whose bit b means "flip block b of the base".
    void contract() {
        const Qubo& qubo = landscape_.qubo();
        Quadratic flips;
        flips.linear.resize(find_blocks());
        for (Variable i = 0; i < qubo.size(); ++i) {
            const double direction = 1 - 2 * base_.bits[i];
            double& linear = flips.linear[block_of_[i]];
            linear += direction * qubo.field(base_.bits, i);
            const Qubo::Row row = qubo.row(i);
            for (std::size_t k = 0; k < row.size() && row.neighbours[k] < i; ++k) {
                const Variable j = row.neighbours[k];
                const double weight = direction * (1 - 2 * base_.bits[j]) * row.weights[k];
                if (block_of_[j] == block_of_[i]) {
                    linear += weight;
                } else {
                    flips.terms.push_back({block_of_[j], block_of_[i], weight});
                }
            }
        }
        anneal_.reset();
        blocks_ = Qubo(flips);
        constexpr std::size_t enumerable = 10;
        reduced_ = std::make_unique<Landscape>(blocks_, enumerable);
        if (reduced_->size() == 0) return;
        anneal_ = make_lane_anneal(*reduced_, reduced_->lane_rows(), Start::fresh);
    }

    const Landscape& landscape_;
    Candidate base_;
    Bits signatures_;  // bit k: the variable differs in the k-th parent
    Indices block_of_;
    Qubo blocks_;
    std::unique_ptr<Landscape> reduced_;
    std::unique_ptr<Walk> anneal_;
};

}  // namespace

std::unique_ptr<Walk> make_fusion(const Landscape& landscape) {
    return std::make_unique<Fusion>(landscape);
}

}  // namespace qals
