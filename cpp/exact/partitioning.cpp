// The exact methods for number partitioning. Korf's complete Karmarkar-Karp search (1998) finds the
// best split: the two largest numbers go into different sets or into the same, which replaces them
// by their difference or by their sum. It cuts off the runners-up, so those are ranked another way.

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <queue>
#include <vector>

#include "exact/exact_solver.hpp"
#include "moves/differencing.hpp"
#include "moves/subset_sums.hpp"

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
        if (lead < 0) return descend(true);
        if (lead < difference_) keep(undo_merges(partition_.size(), piles_.back(), path_));
        while (!path_.empty()) {
            const bool was_apart = ascend();
            // Differencing alone is optimal for four numbers or fewer.
            if (was_apart && piles_.size() > 4) return descend(false);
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

/// Lists partitions from the best on, by meeting in the middle. The partners of a choice for the
/// first half get worse in both directions from where they would cancel it. The first number
/// keeps its side, which leaves out mirror images.
class PartitionRanking final : public ExactSolver {
public:
    PartitionRanking(const Partition& partition, std::size_t wanted)
        : ExactSolver(wanted), n_(partition.size()), middle_((n_ + 1) / 2) {
        // A number that joins the other set moves the imbalance by twice its size.
        std::vector<std::int64_t> shifts;
        for (const std::int64_t number : partition.numbers) shifts.push_back(2 * number);
        first_ = sorted_subset_sums(std::span(shifts).first(middle_).subspan(n_ == 0 ? 0 : 1));
        second_ = sorted_subset_sums(std::span(shifts).subspan(middle_));
        for (SubsetSum& subset : first_) subset.sum -= partition.total();
        for (std::size_t k = 0; k < first_.size(); ++k) {
            const auto above =
                std::ranges::lower_bound(second_, -first_[k].sum, {}, &SubsetSum::sum);
            enqueue(k, above - second_.begin(), 1);
            enqueue(k, above - second_.begin() - 1, -1);
        }
        best_ = solution_of(queue_.top());
    }

    Effort step(Work /*budget*/, const Listener& listener) override {
        const std::uint64_t begin = listed_;
        while (listed_ - begin < reports_per_step && !finished())
            listener.solution(solution_of(take()));
        return {step_work, listed_ - begin};
    }

    [[nodiscard]] Solution best() const override { return best_; }
    [[nodiscard]] bool finished() const override { return queue_.empty() || listed_ == wanted_; }

    // The queue is quicker to compute again than to write.
    void transfer(Archive& archive) override {
        std::uint64_t reached = listed_;
        archive(reached);
        while (listed_ < reached && !finished()) take();
        Archive::require(listed_ == reached);
    }

private:
    struct Pairing {
        std::int64_t difference;
        std::size_t first;
        std::ptrdiff_t second;
        std::ptrdiff_t direction;

        auto operator<=>(const Pairing&) const = default;
    };

    void enqueue(std::size_t first, std::ptrdiff_t second, std::ptrdiff_t direction) {
        if (second < 0 || second >= std::ssize(second_)) return;
        const std::int64_t imbalance = first_[first].sum + second_[second].sum;
        queue_.push({std::abs(imbalance), first, second, direction});
    }

    Pairing take() {
        const Pairing next = queue_.top();
        queue_.pop();
        enqueue(next.first, next.second + next.direction, next.direction);
        ++listed_;
        return next;
    }

    [[nodiscard]] Solution solution_of(const Pairing& pairing) const {
        const std::uint64_t sides = std::uint64_t{first_[pairing.first].members} << 1 |
                                    std::uint64_t{second_[pairing.second].members} << middle_;
        Bits bits(n_);
        for (std::size_t i = 0; i < n_; ++i) bits[i] = sides >> i & 1U;
        return {bits, {}};
    }

    std::size_t n_;
    std::size_t middle_;
    std::vector<SubsetSum> first_;
    std::vector<SubsetSum> second_;
    std::priority_queue<Pairing, std::vector<Pairing>, std::greater<>> queue_;
    Solution best_;
    std::uint64_t listed_ = 0;
};

}  // namespace

std::unique_ptr<Worker> make_ckk(const Partition& partition, std::size_t wanted) {
    if (wanted > 1) return std::make_unique<PartitionRanking>(partition, wanted);
    return std::make_unique<CompleteDifferencing>(partition);
}

}  // namespace qals
