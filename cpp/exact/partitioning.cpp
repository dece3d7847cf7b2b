#include <algorithm>
#include <cstdlib>
#include <vector>

#include "exact/exact_solver.hpp"
#include "moves/differencing.hpp"

namespace qals {
namespace {

/// Depth first, differences before sums. The path is a list, since it can be n deep.
class CompleteDifferencing final : public ExactSolver {
public:
    explicit CompleteDifferencing(const Partition& partition)
        : ExactSolver(1),
          partition_(partition),
          piles_(ascending_piles(partition)),
          total_(partition.total()),
          perfect_(partition.lower_bound()) {
        // The first leaf is Karmarkar-Karp's, which a heap reaches sooner than a sorted list.
        keep(differencing_partition(partition));
    }

    Effort step(Work /*budget*/, const Listener& /*listener*/) override {
        constexpr std::uint64_t piles_per_step = 1U << 21;  // a node costs its number of piles
        std::uint64_t nodes = 0;
        for (std::uint64_t work = 0; work < piles_per_step && !finished(); ++nodes) {
            work += piles_.size();
            visit();
        }
        return {step_work, nodes};
    }

    [[nodiscard]] Solution best() const override { return {best_, {}}; }
    [[nodiscard]] bool finished() const override { return exhausted_ || difference_ == perfect_; }

    void transfer(Archive& archive) override {
        Bits turns;
        for (const Merge& merge : path_) turns.push_back(merge.apart ? 1 : 0);
        archive(turns, best_, exhausted_);
        if (!archive.loading()) return;
        Archive::require(best_.size() == partition_.size() &&
                         (turns.empty() || turns.size() < piles_.size()));
        keep(best_);
        for (const std::uint8_t apart : turns) descend(apart != 0);
    }

private:
    void keep(const Bits& bits) {
        difference_ = std::abs(partition_.imbalance(bits));
        best_ = bits;
    }

    void visit() {
        // Once the largest pile outweighs the rest, nothing beats setting it against them all.
        const std::int64_t lead = 2 * piles_.back().excess - total_;
        if (lead < 0) {
            descend(true);
            return;
        }
        if (lead < difference_) keep(undo_merges(partition_.size(), piles_.back(), path_));
        while (!path_.empty()) {
            const bool was_apart = ascend();
            // Differencing alone is optimal for four numbers or fewer.
            if (was_apart && piles_.size() > 4) {
                descend(false);
                return;
            }
        }
        exhausted_ = true;
    }

    void descend(bool apart) {
        const Merge merge{piles_.back(), piles_[piles_.size() - 2], apart};
        piles_.resize(piles_.size() - 2);
        piles_.insert(std::ranges::lower_bound(piles_, merge.result()), merge.result());
        if (apart) total_ -= 2 * merge.smaller.excess;
        path_.push_back(merge);
    }

    /// Takes back the last merge, and says whether it was a difference.
    bool ascend() {
        const Merge merge = path_.back();
        path_.pop_back();
        piles_.erase(std::ranges::lower_bound(piles_, merge.result()));
        piles_.push_back(merge.smaller);
        piles_.push_back(merge.larger);
        if (merge.apart) total_ += 2 * merge.smaller.excess;
        return merge.apart;
    }

    const Partition& partition_;
    std::vector<Pile> piles_;  ///< ascending
    std::int64_t total_;       ///< of `piles_`
    std::int64_t perfect_;
    std::vector<Merge> path_;
    Bits best_;
    std::int64_t difference_ = 0;
    bool exhausted_ = false;
};

}  // namespace

std::unique_ptr<Worker> make_ckk(const Partition& partition) {
    return std::make_unique<CompleteDifferencing>(partition);
}

}  // namespace qals
