#include <algorithm>
#include <cstdlib>
#include <functional>
#include <queue>
#include <vector>

#include "exact/exact_solver.hpp"

namespace qals {
namespace {

/// A choice of sides for some of the numbers.
struct HalfSplit {
    std::int64_t imbalance;
    std::uint64_t bits;

    auto operator<=>(const HalfSplit&) const = default;
};

/// Every choice for the numbers from `begin` to just before `end`, in ascending order.
std::vector<HalfSplit> half_splits(const Partition& partition, std::size_t begin, std::size_t end,
                                   std::int64_t head_start) {
    std::vector<HalfSplit> splits{{head_start, 0}};
    for (std::size_t i = begin; i < end; ++i) {
        const std::size_t count = splits.size();
        for (std::size_t k = 0; k < count; ++k) {
            splits.push_back({splits[k].imbalance + partition.numbers[i],
                              splits[k].bits | std::uint64_t{1} << i});
            splits[k].imbalance -= partition.numbers[i];
        }
        std::inplace_merge(splits.begin(), splits.begin() + static_cast<std::ptrdiff_t>(count),
                           splits.end());
    }
    return splits;
}

/// Lists partitions from the best on, by meeting in the middle. The partners of a choice for the
/// first half get worse in both directions from where they would cancel it. The first number
/// keeps its side, which leaves out mirror images.
class PartitionRanking final : public ExactSolver {
public:
    PartitionRanking(const Partition& partition, Shortlist& list)
        : list_(list), n_(partition.size()) {
        const std::size_t middle = (n_ + 1) / 2;
        first_ = half_splits(partition, 1, middle, n_ == 0 ? 0 : -partition.numbers[0]);
        second_ = half_splits(partition, middle, n_, 0);
        for (std::size_t k = 0; k < first_.size(); ++k) {
            const auto above =
                std::ranges::lower_bound(second_, -first_[k].imbalance, {}, &HalfSplit::imbalance);
            enqueue(k, above - second_.begin(), 1);
            enqueue(k, above - second_.begin() - 1, -1);
        }
        best_ = solution_of(queue_.top());
    }

    std::uint64_t step() override {
        const std::uint64_t begin = listed_;
        while (listed_ - begin < offers_per_step && !finished()) list_.offer(solution_of(take()));
        return listed_ - begin;
    }

    [[nodiscard]] Solution best() const override { return best_; }
    [[nodiscard]] bool finished() const override {
        return queue_.empty() || listed_ == list_.wanted();
    }
    [[nodiscard]] bool proves() const override { return true; }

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
        const std::int64_t imbalance = first_[first].imbalance + second_[second].imbalance;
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
        const std::uint64_t sides = first_[pairing.first].bits | second_[pairing.second].bits;
        Bits bits(n_);
        for (std::size_t i = 0; i < n_; ++i) bits[i] = sides >> i & 1U;
        return {bits, {}};
    }

    Shortlist& list_;
    std::size_t n_;
    std::vector<HalfSplit> first_;
    std::vector<HalfSplit> second_;
    std::priority_queue<Pairing, std::vector<Pairing>, std::greater<>> queue_;
    Solution best_;
    std::uint64_t listed_ = 0;
};

}  // namespace

std::unique_ptr<ExactSolver> make_partition_ranking(const Partition& partition, Shortlist& list) {
    return std::make_unique<PartitionRanking>(partition, list);
}

}  // namespace qals
