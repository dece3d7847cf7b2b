// Tabu search over swaps, after Taillard's robust tabu search (1991). Each step makes the cheapest
// swap of two facilities that have not been swapped lately, or any that beats the best. A table
// holds the deltas of all swaps. One vectorised pass updates it by a product of two differences and
// finds the next swap, and only the swaps of the two facilities that moved are worked out afresh.

#pragma once

#include <algorithm>
#include <tuple>

#include "base/random.hpp"
#include "base/worker.hpp"
#include "engine/assignment/swap_rows.hpp"

namespace qals::assignment {

/// Two facilities, the lesser first.
using Swap = std::pair<Variable, Variable>;

/// An assignment, with what every swap of two facilities would add to its cost.
template <class T>
class SwapTable {
public:
    SwapTable(const SwapRows<T>& rows, const SwapTableKernels<T>& kernels)
        : rows_(rows),
          kernels_(kernels),
          n_(rows.shape.size),
          padded_(rows.shape.padded),
          place_(identity_permutation(n_)),
          prices_(n_ * padded_),
          deltas_((n_ + swap_strip - 1) / swap_strip * swap_strip * n_),
          tabu_until_(deltas_.size()),
          own_(n_),
          differences_(2 * (swap_strip + rows.length())),
          by_place_(padded_) {}

    /// The table takes n^3 to fill, so that is left to n calls of `fill_further`.
    void reset(const Permutation& place) {
        place_ = place;
        filled_ = 0;
    }
    [[nodiscard]] bool is_filled() const { return filled_ == n_; }

    void fill_further() {
        if (filled_ == 0) {
            std::ranges::fill(prices_, 0);
            add_prices(rows_.flow.diagonal.data(), rows_.distance.diagonal.data());
        }
        for (std::size_t layer = 0; layer < rows_.length(); layer += padded_) {
            add_prices(flow_row(filled_) + layer, distance_row(place_[filled_]) + layer);
        }
        if (++filled_ < n_) return;
        std::ranges::fill(differences_, 0);
        note_own_prices();
        for (Variable r = 1; r < n_; ++r) refresh(r, r);
    }

    /// Call this once after the table is filled and after each swap, whose update it completes.
    std::optional<Swap> choose(T now, T aspiration) {
        const std::int32_t number =
            kernels_.update_and_choose(rows_.shape, deltas_.data(), tabu_until_.data(), flow_gaps(),
                                       distance_gaps(), now, aspiration);
        if (number == no_swap) return std::nullopt;
        const auto size = static_cast<Variable>(n_);
        return Swap(number % size, number / size);
    }

    void make(Swap swap) {
        check_tracked(delta(swap), 1e-6, [&] { return recomputed(swap); });
        const auto [r, s] = swap;
        std::swap(place_[r], place_[s]);
        for (std::size_t layer = 0; layer < rows_.length(); layer += padded_) {
            T* flow = flow_gaps() + layer;
            T* distance = distance_gaps() + layer;
            kernels_.subtract(padded_, flow, flow_row(r) + layer, flow_row(s) + layer);
            kernels_.subtract(padded_, by_place_.data(), distance_row(place_[r]) + layer,
                              distance_row(place_[s]) + layer);
            for (std::size_t k = 0; k < n_; ++k) distance[k] = by_place_[place_[k]];
            add_prices(flow, by_place_.data());
        }
        note_own_prices();
        refresh(r, n_);
        refresh(s, n_);
    }

    void forbid(Swap swap, T until) { tabu_until_[cell(swap)] = until; }
    void allow_all() { std::ranges::fill(tabu_until_, 0); }

    [[nodiscard]] const Permutation& place() const { return place_; }
    [[nodiscard]] T delta(Swap swap) const { return deltas_[cell(swap)]; }

    void transfer(Archive& archive) {
        const auto sizes = [this] {
            return std::array{prices_.size(), deltas_.size(), tabu_until_.size(),
                              differences_.size()};
        };
        const auto before = sizes();
        archive(place_, filled_, prices_, deltas_, tabu_until_, differences_);
        Archive::require(sizes() == before && place_.size() == n_ && filled_ <= n_);
    }

private:
    [[nodiscard]] std::size_t cell(Swap swap) const {
        const std::size_t column = swap.second + (0 - n_) % swap_strip;
        const std::size_t lane = column % swap_strip;
        return (column - lane) * n_ + swap.first * swap_strip + lane;
    }
    /// How the rows of the two facilities that were last swapped differ, and those of their places.
    T* flow_gaps() { return &differences_[swap_strip]; }
    T* distance_gaps() { return &differences_[2 * swap_strip + rows_.length()]; }
    [[nodiscard]] const T* flow_row(std::size_t facility) const {
        return &rows_.flow.rows[facility * rows_.length()];
    }
    [[nodiscard]] const T* distance_row(std::size_t place) const {
        return &rows_.distance.rows[place * rows_.length()];
    }

    [[nodiscard]] double recomputed(Swap swap) const {
        const auto [r, s] = swap;
        const auto change = [](double flow_r, double flow_s, double from, double to) {
            return (flow_r - flow_s) * (to - from);
        };
        const T* from = distance_row(place_[r]);
        const T* to = distance_row(place_[s]);
        double sum = change(rows_.flow.diagonal[r], rows_.flow.diagonal[s],
                            rows_.distance.diagonal[place_[r]], rows_.distance.diagonal[place_[s]]);
        for (std::size_t layer = 0; layer < rows_.length(); layer += padded_) {
            for (std::size_t k = 0; k < n_; ++k) {
                const std::size_t there = layer + place_[k];
                if (k == r || k == s) continue;
                sum +=
                    change(flow_row(r)[layer + k], flow_row(s)[layer + k], from[there], to[there]);
            }
        }
        return sum + change(flow_row(r)[s], flow_row(s)[r], from[place_[s]], to[place_[r]]);
    }

    void add_prices(const T* by_facility, const T* by_place) {
        kernels_.add_product(rows_.shape, prices_.data(), by_facility, by_place);
    }
    void note_own_prices() {
        for (std::size_t k = 0; k < n_; ++k) own_[k] = prices_[k * padded_ + place_[k]];
    }

    /// Works out the swaps of `r` with the facilities before `end`.
    void refresh(Variable r, std::size_t end) {
        rows_.shape.layers == 1 ? refresh_layers<1>(r, end) : refresh_layers<2>(r, end);
    }

    template <std::size_t Layers>
    void refresh_layers(Variable r, std::size_t end) {
        const std::size_t in = padded_;
        const T* flow = flow_row(r);
        const T* distance = distance_row(place_[r]);
        const T* of_r = &prices_[r * padded_];
        const T* at_r = &prices_[place_[r]];
        const T own = own_[r];
        const T* flows = flow_gaps();
        const T* distances = distance_gaps();
        const T flow_r = flows[r];
        const T distance_r = distances[r];
        const auto delta_with = [&](std::size_t k) {
            const Variable there = place_[k];
            T delta = (of_r[there] - own) + (at_r[k * in] - own_[k]);
            // This makes up for the update in `choose`, which is meant for the other swaps.
            delta += (flows[k] - flow_r) * (distances[k] - distance_r);
            if constexpr (Layers == 1) return delta + 2 * flow[k] * distance[there];
            delta += (flows[in + k] - flows[in + r]) * (distances[in + k] - distances[in + r]);
            return delta + (flow[k] + flow[in + k]) * (distance[there] + distance[in + there]);
        };
        T* before = &deltas_[cell({0, r})];
        for (std::size_t k = 0; k < r; ++k) before[k * swap_strip] = delta_with(k);
        for (Variable k = r + 1; k < end;) {
            T* after = &deltas_[cell({r, k})];
            const std::size_t strip_end = k + 1 + (n_ - 1 - k) % swap_strip;
            for (; k < strip_end; ++k) *after++ = delta_with(k);
        }
    }

    const SwapRows<T>& rows_;
    SwapTableKernels<T> kernels_{};
    std::size_t n_;
    std::size_t padded_;
    Permutation place_;
    std::size_t filled_ = 0;
    AlignedVector<T> prices_;  ///< of each facility at each place, if no other moves
    AlignedVector<T> deltas_;
    AlignedVector<T> tabu_until_;
    AlignedVector<T> own_;  ///< the price of each facility where it is
    AlignedVector<T> differences_;
    AlignedVector<T> by_place_;
};

template <class T>
class SwapTabu {
public:
    /// If `fragile` is given, sums lose too many digits to be kept up. The table is then filled
    /// anew for each swap, and each assignment is scored exactly on `fragile`.
    SwapTabu(const SwapRows<T>& rows, const SwapKernels& kernels, const Qap* fragile)
        : table_(rows, std::get<SwapTableKernels<T>>(std::tuple(kernels.whole, kernels.real))),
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
        // Tenures far shorter than the customary n keep the search near the best local minima.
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
