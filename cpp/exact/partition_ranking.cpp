#include <algorithm>
#include <cstdlib>
#include <functional>
#include <queue>
#include <vector>

#include "exact/exact_solver.hpp"
#include "moves/subset_sums.hpp"

namespace qals {
namespace {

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

std::unique_ptr<Worker> make_partition_ranking(const Partition& partition, std::size_t wanted) {
    return std::make_unique<PartitionRanking>(partition, wanted);
}

}  // namespace qals
