// Meeting in the middle, for a few weighted equalities, which a walk meets only by luck. The
// activities of all rows fold into one 64-bit key that is linear in the variables. The keys of all
// subsets of up to 20 steps go into a table, and those of 20 others are looked up in it: two match
// if they add up to what the rows lack.

#include <bit>

#include "engine/constrained/walks.hpp"

namespace qals::constrained {
namespace {

/// Its table takes 24 MB, and a stride some tens of milliseconds.
constexpr std::size_t largest_half = 20;

std::uint64_t key_of(Variable row, double amount) {
    return derive_seed(row, 0) * static_cast<std::uint64_t>(static_cast<std::int64_t>(amount));
}

class Matching final : public RowWalk<Point> {
public:
    using RowWalk::RowWalk;

    std::uint64_t stride(FindingPool& pool, Rng& rng) override {
        const Work before = point_.work;
        point_.jump(pool.draw(rng).values);
        const Indices order = random_permutation(rng, indexed_.size());
        // The halves grow with the time spent, so that no stride takes long beside the others.
        const std::size_t affordable = std::bit_width(before / 100 + 64);
        const std::size_t half = std::min({affordable, largest_half, (order.size() + 1) / 2});
        steps_.clear();
        for (std::size_t k = 0; k < std::min(2 * half, order.size()); ++k) {
            const Domain& domain = indexed_.program.domains[order[k]];
            const double value = point_[order[k]];
            const bool up = value == domain.lower || (value < domain.upper && rng() % 2 == 0);
            steps_.push_back({order[k], up ? 1.0 : -1.0});
        }
        match(half);
        pool.add(point_.record());
        return std::uint64_t{2} << half;
    }

    void transfer(Archive& archive) override {
        RowWalk::transfer(archive);
        archive(point_.work);
    }

private:
    /// The key of every subset of some of the steps.
    [[nodiscard]] std::vector<std::uint64_t> subset_keys(std::size_t first, std::size_t end) const {
        std::vector<std::uint64_t> keys{0};
        for (std::size_t k = first; k < end; ++k) {
            std::uint64_t key = 0;
            for (const auto& [row, weight] : indexed_.columns[steps_[k].column]) {
                if (row < indexed_.hard_rows) key += key_of(row, weight * steps_[k].by);
            }
            for (std::size_t s = 0, count = keys.size(); s < count; ++s)
                keys.push_back(keys[s] + key);
        }
        return keys;
    }

    void match(std::size_t half) {
        std::uint64_t lacking = 0;
        for (Variable r = 0; r < indexed_.hard_rows; ++r) {
            const double to_lower = indexed_.row(r).lower - point_.activity(r);
            const double to_upper = indexed_.row(r).upper - point_.activity(r);
            lacking += key_of(r, -to_lower < to_upper ? to_lower : to_upper);
        }
        const std::vector<std::uint64_t> left = subset_keys(0, half);
        const std::vector<std::uint64_t> right = subset_keys(half, steps_.size());
        const auto slot = [half](std::uint64_t key) { return derive_seed(key, 0) >> (63 - half); };
        Indices table(std::size_t{2} << half);  // a clash loses a subset, which a later stride has
        for (Variable s = 0; s < left.size(); ++s) table[slot(left[s])] = s;
        const Work end = (point_.work += 10 * (left.size() + right.size())) + 20 * left.size();
        for (std::uint64_t t = 0; t < right.size() && point_.work < end; ++t) {
            const Variable s = table[slot(lacking - right[t])];
            if (left[s] + right[t] != lacking) continue;
            for (std::uint64_t chosen = t << half | s; chosen != 0; chosen &= chosen - 1) {
                const Point::Step& step = steps_[std::countr_zero(chosen)];
                point_.try_step(step.column, step.by);
            }
            point_.note();
            point_.undo();
        }
    }

    std::vector<Point::Step> steps_;
};

}  // namespace

std::unique_ptr<Worker> make_matching(Commons& commons) {
    return std::make_unique<Matching>(commons);
}

}  // namespace qals::constrained
