// Genetic renormalisation (Houdayer and Martin). Good solutions of a sparse problem agree on large
// connected regions, up to a flip of the whole region. Those become the variables of a much smaller
// problem, which is annealed, or fused in turn. It makes collective moves that single flips would
// never find, and is by far the best walk on lattices.

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/qubo/attempt.hpp"

namespace qals {
namespace {

/// Contracts the variables that stand alike in several solutions, and anneals the blocks.
class Fusion final : public Attempt {
public:
    explicit Fusion(const Landscape& landscape) : landscape_(landscape) {}

    Effort begin(Work allowance, const ElitePool& pool, Rng& rng) override {
        std::vector<Candidate> parents = uniform(rng) < 0.3 ? pool.members() : pool.newcomers();
        shuffle(rng, parents);
        // Many parents free more regions, and few give larger blocks.
        parents.resize(std::min<std::size_t>(parents.size(), 2 + below(rng, 14U)));
        return fuse(uniform(rng) < 0.4 ? pool.draw(rng) : pool.best(), parents, allowance, rng);
    }

    /// Begins an attempt on `base` and at most 16 `others`.
    Effort fuse(Candidate base, const std::vector<Candidate>& others, Work allowance, Rng& rng) {
        base_ = std::move(base);
        signatures_.assign(landscape_.size(), 0);
        for (std::size_t k = 0; k < others.size(); ++k) {
            const Bits& other = others[k].bits;
            for (std::size_t i = 0; i < other.size(); ++i) {
                signatures_[i] |= static_cast<std::uint16_t>((base_.bits[i] ^ other[i]) << k);
            }
        }
        contract();
        Effort effort{10 * landscape_.pass_work() + 80 * (blocks_.size() + blocks_.couplings()), 0};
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
        effort.work += 2 * landscape_.pass_work() + landscape_.merge_regions(child, base_.bits);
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
                const Variable i = open.back();
                open.pop_back();
                // A weak coupling must not glue two blocks together.
                const double weak = landscape_.profile().rows[i].largest * 0.2;
                for_each_coupling(landscape_.qubo(), i, [&](Variable j, double weight) {
                    if (block_of_[j] != no_block || signatures_[j] != signatures_[first]) return;
                    if (std::abs(weight) <= weak) return;
                    block_of_[j] = count;
                    open.push_back(j);
                });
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
        // A large problem of blocks is fused in turn, for as long as that shrinks it well.
        const bool shrinks =
            20 * reduced_->size() < 17 * landscape_.size() && reduced_->size() > 300;
        anneal_ = shrinks ? make_fused_anneals(*reduced_, Start::fresh)
                          : make_lane_anneal(*reduced_, Start::fresh);
    }

    const Landscape& landscape_;
    Candidate base_;
    std::vector<std::uint16_t> signatures_;  // bit k: the variable differs in the k-th parent
    Indices block_of_;
    Qubo blocks_;
    std::unique_ptr<Landscape> reduced_;
    std::unique_ptr<Attempt> anneal_;
};

/// Anneals families of replicas that never meet, and then fuses the best of each.
class FusedAnneals final : public Attempt {
public:
    FusedAnneals(const Landscape& landscape, Start start)
        : families_(make_lane_anneal(landscape, start, Mixing::families)), fusion_(landscape) {}

    Effort begin(Work allowance, const ElitePool& pool, Rng& rng) override {
        allowance_ = allowance;
        fusing_ = false;
        return families_->begin(allowance, pool, rng);
    }

    Effort stride(Rng& rng) override {
        if (fusing_) return fusion_.stride(rng);
        if (!families_->finished()) return families_->stride(rng);
        fusing_ = true;
        Effort effort;
        Candidate best = families_->harvest(effort);
        const std::vector<Candidate> others = families_->runners_up(effort);
        effort += fusion_.fuse(std::move(best), others, allowance_ / 2, rng);
        return effort;
    }

    [[nodiscard]] bool finished() const override { return fusing_ && fusion_.finished(); }
    Candidate harvest(Effort& effort) override { return fusion_.harvest(effort); }

    void transfer(Archive& archive) override {
        archive(allowance_, fusing_);
        (fusing_ ? fusion_ : *families_).transfer(archive);
    }

private:
    std::unique_ptr<Attempt> families_;
    Fusion fusion_;
    Work allowance_ = 0;
    bool fusing_ = false;
};

}  // namespace

std::unique_ptr<Attempt> make_fused_anneals(const Landscape& landscape, Start start) {
    return std::make_unique<FusedAnneals>(landscape, start);
}

std::unique_ptr<Attempt> make_fusion(const Landscape& landscape) {
    return std::make_unique<Fusion>(landscape);
}

}  // namespace qals
