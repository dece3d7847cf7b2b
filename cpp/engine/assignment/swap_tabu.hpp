#pragma once

#include <vector>

#include "base/random.hpp"
#include "base/worker.hpp"
#include "engine/assignment/swap_table.hpp"

namespace qals::assignment {

/// Tabu search: makes the cheapest swap of two facilities that have not been swapped lately.
template <class T>
class SwapTabu {
public:
    /// If `fragile` is given, sums lose too many digits to be kept up. The table is then filled
    /// anew for each swap, and each assignment is scored exactly on `fragile`.
    SwapTabu(const SwapRows<T>& rows, const SwapKernels& kernels, const Qap* fragile)
        : table_(rows, kernels),
          fragile_(fragile),
          n_(rows.shape.size),
          pass_work_(20 + rows.shape.size * rows.length() * sizeof(T) / 90),
          best_(table_.place()) {}

    /// The search ends after `patience` swaps in a row that do not beat its best.
    void start(const Permutation& place, std::uint64_t patience) {
        table_.reset(place);
        table_.allow_all();
        best_ = place;
        above_best_ = 0;
        now_ = 1;
        patience_ = patience;
        end_ = patience + 1;
    }

    Effort step(Rng& rng) {
        if (!table_.is_filled()) {
            table_.fill_further();
            return {pass_work_ / 2 + 3 * n_, 0};
        }
        const double aspiration = std::max(-above_best_ - noise, -double{INT32_MAX});
        const std::optional<Swap> swap =
            table_.choose(static_cast<T>(now_), static_cast<T>(aspiration));
        if (!swap || ++now_ > end_) {
            end_ = 0;
            return {pass_work_, 0};
        }
        // Tenures far shorter than the customary n keep the search among the deepest valleys.
        const std::uint64_t tenure = 2 + n_ / 50 + below(rng, 2 + n_ / 6);
        table_.forbid(*swap, static_cast<T>(now_ + tenure));
        above_best_ += table_.delta(*swap);
        table_.make(*swap);
        Effort effort{2 * pass_work_ + 7 * n_, n_ * (n_ - 1) / 2};
        if (fragile_ != nullptr) {
            above_best_ = fragile_->score(table_.place()) < fragile_->score(best_) ? -1 : INT32_MAX;
            table_.reset(table_.place());
            effort.work += 8 * n_ * n_;
        }
        if (above_best_ < -noise) {
            best_ = table_.place();
            above_best_ = 0;
            end_ = std::min<std::uint64_t>(now_ + patience_, INT32_MAX / 2);
        }
        return effort;
    }

    [[nodiscard]] bool done() const { return end_ == 0; }
    [[nodiscard]] const Permutation& best() const { return best_; }

    /// A sample of the swaps that would raise the cost where the search ended.
    [[nodiscard]] std::vector<double> rises(Rng& rng) const {
        std::vector<double> sample;
        for (std::size_t left = std::min<std::size_t>(n_ * n_, 2000); left > 0; --left) {
            const auto one = static_cast<Variable>(below(rng, n_));
            const auto other = static_cast<Variable>(below(rng, n_));
            const double delta = table_.delta({std::min(one, other), std::max(one, other)});
            if (delta > noise) sample.push_back(delta);
        }
        return sample;
    }

    void transfer(Archive& archive) {
        archive(table_, best_, above_best_, now_, end_, patience_);
        Archive::require(best_.size() == n_);
    }

private:
    /// Rounding alone must not make a return to the best assignment look like a gain.
    static constexpr double noise = std::is_integral_v<T> ? 0 : 0x1p-44;

    SwapTable<T> table_;
    const Qap* fragile_;
    std::size_t n_;
    Work pass_work_;
    Permutation best_;
    double above_best_ = 0;
    std::uint64_t now_ = 0;
    std::uint64_t end_ = 0;
    std::uint64_t patience_ = 0;
};

}  // namespace qals::assignment
