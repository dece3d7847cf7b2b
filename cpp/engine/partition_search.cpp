// Number partitioning. Karmarkar and Karp's differencing gives the answer to beat. An iterated
// descent by flips and pair swaps then looks for better, and where that stalls, every subset of a
// few dozen small numbers is tried at once by meeting in the middle.

#include "engine/engine.hpp"

#include <algorithm>
#include <cstdlib>
#include <span>
#include <utility>
#include <vector>

#include "base/random.hpp"
#include "moves/differencing.hpp"
#include "moves/subset_sums.hpp"

namespace qals {
namespace {

class PartitionSearch final : public Worker {
public:
    /// `first` is the answer to beat. The search itself starts from random bits.
    PartitionSearch(const Partition& problem, const Bits& first, std::uint64_t seed)
        : problem_(problem),
          bound_(problem.lower_bound()),
          rng_(seed),
          bits_(random_bits(rng_, problem.size())),
          imbalance_(problem.imbalance(bits_)),
          best_(first),
          best_difference_(std::abs(problem.imbalance(first))) {}

    Effort advance(Work budget, const Listener& listener) override {
        const StopFlag& stop = listener.stop;
        effort_ = {};
        if (ascending_.empty() && budget > 0) {
            for (const Pile& pile : ascending_piles(problem_)) ascending_.push_back(pile.leader);
        }
        while (effort_.work < budget && !is_proven() && !stop.raised()) {
            descend(stop);
            const std::size_t size = subset_size();
            if (size != 0) solve_subset(size);
            ++descents_;
            // A swap can repair a few flips; more would only be undone by single flips.
            for (int kick = 0; kick < 3; ++kick)
                flip(below(rng_, static_cast<Variable>(bits_.size())));
        }
        if (std::exchange(has_news_, false)) listener.solution({.bits = best_});
        if (is_proven()) listener.nothing_better(Proof::exact, 1);
        return effort_;
    }

    void adopt(const Solution& solution) override {
        bits_ = solution.bits;
        imbalance_ = problem_.imbalance(bits_);
        remember();
    }

    [[nodiscard]] State state() const override {
        return is_proven() && !has_news_ ? State::finished : State::ready;
    }
    [[nodiscard]] std::string description() const override { return "flips and pair swaps"; }

    void transfer(Archive& archive) override {
        archive(rng_, bits_, imbalance_, best_, best_difference_, descents_, enumerated_,
                has_news_);
        Archive::require(bits_.size() == problem_.size() && best_.size() == problem_.size());
    }

private:
    [[nodiscard]] bool is_proven() const { return enumerated_ || best_difference_ == bound_; }

    [[nodiscard]] std::int64_t shift_of(Variable i) const {
        return problem_.numbers[i] * (bits_[i] != 0 ? -2 : 2);
    }

    void flip(Variable i) {
        imbalance_ += shift_of(i);
        bits_[i] ^= 1;
        assert(imbalance_ == problem_.imbalance(bits_));
    }

    void remember() {
        if (std::abs(imbalance_) >= best_difference_) return;
        best_difference_ = std::abs(imbalance_);
        best_ = bits_;
        has_news_ = true;
    }

    void descend(const StopFlag& stop) {
        do {
            for (auto i = ascending_.rbegin(); i != ascending_.rend(); ++i) {
                if (std::abs(imbalance_ + shift_of(*i)) < std::abs(imbalance_)) flip(*i);
            }
            effort_ += {20 + 12 * bits_.size(), 2 * bits_.size()};
        } while (!stop.raised() && make_best_swap());
        remember();
    }

    /// Walks both sets in ascending order, which meets the best pair in linear time.
    bool make_best_swap() {
        const auto next = [&](auto at, std::uint8_t bit) {
            return std::find_if(at, ascending_.end(), [&](Variable i) { return bits_[i] == bit; });
        };
        std::int64_t lowest = std::abs(imbalance_);
        Variable leaving = 0;
        Variable joining = 0;
        auto one = next(ascending_.begin(), 1);
        auto zero = next(ascending_.begin(), 0);
        while (one != ascending_.end() && zero != ascending_.end()) {
            const std::int64_t after = imbalance_ + shift_of(*one) + shift_of(*zero);
            if (std::abs(after) < lowest) {
                lowest = std::abs(after);
                leaving = *one;
                joining = *zero;
            }
            if (after > 0) {
                one = next(one + 1, 1);
            } else {
                zero = next(zero + 1, 0);
            }
        }
        if (leaving == joining) return false;
        flip(leaving);
        flip(joining);
        return true;
    }

    /// Zero while swaps still have a fair chance. Then it grows, to lists of 2^20 subsets.
    [[nodiscard]] std::size_t subset_size() const {
        constexpr std::uint64_t patience = 500;
        constexpr std::size_t smallest = 20;
        constexpr std::size_t largest = 40;
        if (bits_.size() <= smallest) return bits_.size();
        if (descents_ < patience) return 0;
        return std::min<std::size_t>(
            {smallest + (descents_ - patience) / 2, largest, bits_.size()});
    }

    [[nodiscard]] std::vector<SubsetSum> sorted_shifts(std::span<const Variable> numbers) const {
        std::vector<std::int64_t> shifts;
        for (const Variable i : numbers) shifts.push_back(shift_of(i));
        return sorted_subset_sums(shifts);
    }

    /// The best of all flips within `size` random numbers, by meeting in the middle.
    void solve_subset(std::size_t size) {
        // Small numbers have the densest subset sums.
        const auto pool = static_cast<std::ptrdiff_t>(std::min(bits_.size(), 2 * size));
        Indices chosen(ascending_.begin(), ascending_.begin() + pool);
        shuffle(rng_, chosen);
        const std::span<const Variable> left(chosen.data(), size / 2);
        const std::span<const Variable> right(chosen.data() + size / 2, size - size / 2);
        const std::vector<SubsetSum> rising = sorted_shifts(left);
        const std::vector<SubsetSum> falling = sorted_shifts(right);

        std::int64_t lowest = std::abs(imbalance_);
        std::uint64_t members = 0;
        for (std::size_t up = 0, down = falling.size(); up < rising.size() && down > 0;) {
            const std::int64_t after = imbalance_ + rising[up].sum + falling[down - 1].sum;
            if (std::abs(after) < lowest) {
                lowest = std::abs(after);
                members = rising[up].members | std::uint64_t{falling[down - 1].members}
                                                   << left.size();
            }
            up += after < 0 ? 1 : 0;
            down -= after < 0 ? 0 : 1;
        }
        for (std::size_t k = 0; k < size; ++k) {
            if ((members >> k & 1) != 0) flip(chosen[k]);
        }
        remember();
        enumerated_ = size == bits_.size();
        effort_ += {15 * (rising.size() + falling.size()), rising.size() + falling.size()};
    }

    const Partition& problem_;
    std::int64_t bound_;
    Permutation ascending_;  ///< sorted on first use, as differencing often leaves nothing to do
    Rng rng_;
    Bits bits_;
    std::int64_t imbalance_;
    Bits best_;
    std::int64_t best_difference_;
    std::uint64_t descents_ = 0;
    bool enumerated_ = false;
    bool has_news_ = true;
    Effort effort_;
};

}  // namespace

MakeWorker partition_search(const Partition& problem) {
    // On most sets of numbers, no local search comes near differencing.
    Bits first = quick_partition(problem);
    if (std::abs(problem.imbalance(first)) != problem.lower_bound()) {
        Bits differenced = differencing_partition(problem);
        if (problem.score(differenced) < problem.score(first)) first = std::move(differenced);
    }
    return [&problem, first = std::move(first)](Seat seat) {
        return std::make_unique<PartitionSearch>(problem, first, seat.seed);
    };
}

}  // namespace qals
