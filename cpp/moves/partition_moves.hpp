// The neighbours of a partition. Good partitions lie far apart, so this draws some two dozen
// changes and tries all their subsets at once, by meeting in the middle.

#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdlib>

#include "moves/moves.hpp"
#include "moves/subset_sums.hpp"

namespace qals {

class PartitionMoves final : public Moves {
public:
    explicit PartitionMoves(const Partition& partition)
        : partition_(partition),
          unit_(std::pow(10.0, -partition.decimals)),
          by_size_(identity_permutation(partition.size())) {
        std::stable_sort(by_size_.begin(), by_size_.end(), [&](Variable a, Variable b) {
            return partition.numbers[a] < partition.numbers[b];
        });
    }

    std::uint64_t list(const Solution& centre, Rng& rng, MoveList& moves) override {
        // One more change in each half doubles the work, and comes half as often.
        const std::size_t most = usual_half + std::min(std::countr_zero(rng()), 8);
        choose_changes(centre.bits, 2 * most, rng);
        half_ = changes_.size() / 2;
        const std::vector<SubsetSum> left = sorted_subsets(0, half_);
        const std::vector<SubsetSum> right = sorted_subsets(half_, changes_.size());
        const std::int64_t imbalance = partition_.imbalance(centre.bits);

        std::size_t above = right.size();  // the first that leaves an imbalance of 0 or more
        std::uint64_t tried = 0;
        for (const SubsetSum& one : left) {
            const Int128 rest = Int128{imbalance} + one.sum;
            const auto add = [&](const SubsetSum& other) {
                const Int128 after = rest + other.sum;
                const Int128 units = (after < 0 ? -after : after) - std::abs(imbalance);
                const double loss = static_cast<double>(units) * unit_;
                ++tried;
                if (one.members != 0 || other.members != 0)
                    moves.add(loss, {one.members, other.members});
                return loss < moves.limit();
            };
            while (above > 0 && rest + right[above - 1].sum >= 0) --above;
            for (std::size_t k = above; k < right.size() && add(right[k]);) ++k;
            for (std::size_t k = above; k > 0 && add(right[k - 1]);) --k;
        }
        return 8 * partition_.size() + 20 * (left.size() + right.size() + tried);
    }

    void apply(const Move& move, Solution& solution) const override {
        const std::uint64_t mask = move.what[0] | std::uint64_t{move.what[1]} << half_;
        for (std::size_t k = 0; k < changes_.size(); ++k) {
            if ((mask >> k & 1) == 0) continue;
            solution.bits[changes_[k].first] ^= 1;
            if (changes_[k].second != changes_[k].first) solution.bits[changes_[k].second] ^= 1;
        }
    }

private:
    static constexpr std::size_t usual_half = 11;  ///< changes in each half, for 2,048 subsets

    /// One number changes sides, or two are exchanged.
    struct Exchange {
        Variable first;
        Variable second;
        std::int64_t shift;  ///< of the imbalance
    };

    /// In a long list, exchanges of numbers that are next in size give much finer steps.
    void choose_changes(const Bits& bits, std::size_t count, Rng& rng) {
        const auto shift = [&](Variable i) { return partition_.numbers[i] * (2 - 4 * bits[i]); };
        changes_.clear();
        const bool exchanges = rng() % 2 == 0;
        for (std::size_t k = 1; exchanges && k < by_size_.size(); ++k) {
            const Variable i = by_size_[k - 1];
            const Variable j = by_size_[k];
            if (bits[i] == bits[j]) continue;
            changes_.push_back({i, j, shift(i) + shift(j)});
            ++k;
        }
        if (changes_.size() < count) {
            changes_.clear();
            // The largest number stays, as moving it would only give mirror images.
            for (std::size_t k = 0; k + 1 < by_size_.size(); ++k) {
                changes_.push_back({by_size_[k], by_size_[k], shift(by_size_[k])});
            }
        }
        count = std::min(count, changes_.size());
        for (std::size_t k = 0; k < count; ++k) {
            std::swap(changes_[k], changes_[k + below(rng, changes_.size() - k)]);
        }
        changes_.resize(count);
    }

    [[nodiscard]] std::vector<SubsetSum> sorted_subsets(std::size_t begin, std::size_t end) const {
        std::vector<std::int64_t> shifts;
        for (std::size_t k = begin; k < end; ++k) shifts.push_back(changes_[k].shift);
        return sorted_subset_sums(shifts);
    }

    const Partition& partition_;
    double unit_;
    Indices by_size_;
    std::vector<Exchange> changes_;
    std::size_t half_ = 0;
};

}  // namespace qals
