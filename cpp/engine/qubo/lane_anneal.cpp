#include "engine/qubo/lane_anneal.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/qubo/region_merge.hpp"
#include "engine/qubo/thresholds.hpp"

namespace qals {
namespace {

template <class T>
class LaneAnneal final : public Walk {
public:
    LaneAnneal(const Landscape& landscape, const LaneRows& rows, Start start)
        : landscape_(landscape),
          packed_(rows),
          start_(start),
          kernels_(kernels_for<T>(landscape.kernels())),
          rows_(rows.view()),
          thresholds_(kernels_, true),
          states_(landscape.size()) {
        const std::size_t entries = rows_.rows[rows_.size - 1].end;
        const std::size_t wide_entries = rows_.wide == 0 ? 0 : rows_.rows[rows_.wide - 1].end;
        sweep_work_ = 30 + 2 * rows_.size + (entries + wide_entries * (4 / sizeof(T) - 1)) / 2;
        // A resampling gains as the root of the size, and the sweeps that it displaces as the size.
        shortest_period_ = static_cast<std::uint64_t>(std::max(8.0, std::sqrt(rows_.size) / 8));
    }

    Effort begin(Work allowance, const ElitePool& pool, Rng& rng) override {
        // Under some 50 sweeps the harvest costs more than the anneal, but a huge problem cannot
        // wait.
        const Work fewest = std::clamp<Work>(100'000'000 / sweep_work_, 16, 48);
        cooling_ = {draw_temperatures(packed_.temperatures(), start_, rng),
                    std::max(allowance / sweep_work_, fewest)};
        if (start_ == Start::reheated) {
            std::ranges::transform(pool.draw(rng).bits, states_.begin(),
                                   [](std::uint64_t bit) { return 0 - bit; });
        } else {
            for (std::uint64_t& state : states_) state = rng();
        }
        return {2 * states_.size(), 0};
    }

    Effort stride(Rng& rng) override {
        thresholds_.set_temperature(cooling_.temperature() / packed_.scaling().unit);
        kernels_.sweep_lanes(rows_, states_.data(), thresholds_.narrow(), thresholds_.wide(),
                             rng());
        ++cooling_.done;
        Effort effort{sweep_work_, lanes * states_.size()};
        const std::uint64_t period =
            std::max<std::uint64_t>(cooling_.sweeps / resamplings, shortest_period_);
        // Frozen copies would stay alike, and leave nothing to merge.
        if (cooling_.done % period == 0 && cooling_.fraction() < 0.92) {
            resample();
            effort.work += 2 * sweep_work_ + 4 * states_.size();
        }
        return effort;
    }

    [[nodiscard]] bool finished() const override { return cooling_.finished(); }

    Candidate harvest(Effort& effort) override {
        const Ranking ranking = rank_lanes();
        effort.work += 2 * sweep_work_ + 5 * states_.size();
        const Scaling& scaling = packed_.scaling();
        Candidate best{bits_of(ranking[0]), energies_[ranking[0]] * scaling.unit};
        if (!scaling.exact || packed_.has_groups()) {
            landscape_.descend(best);
            effort.work += 2 * landscape_.pass_work();
        }
        check_tracked(best.energy, 1e4 * landscape_.profile().noise,
                      [&] { return landscape_.qubo().varying_energy(best.bits); });
        if (!has_regions(landscape_)) return best;

        // Merging goes on while it pays, and takes a small part of the anneal's time.
        Work merging = 0;
        std::size_t last_gain = 0;
        for (std::size_t k = 1; k < lanes && k <= 2 * last_gain + 2; ++k) {
            const double before = best.energy;
            merging += merge_regions(landscape_, best, bits_of(ranking[k]));
            if (best.energy < before) last_gain = k;
            if (4 * merging > cooling_.sweeps * sweep_work_) break;
        }
        effort.work += merging;
        return best;
    }

    void transfer(Archive& archive) override {
        archive(cooling_, states_);
        Archive::require(states_.size() == landscape_.size());
    }

private:
    static constexpr std::size_t lanes = lane_count<T>;
    static constexpr std::uint64_t resamplings = 44;
    using Ranking = std::array<std::uint8_t, lanes>;

    /// Best first.
    Ranking rank_lanes() {
        kernels_.lane_energies(rows_, states_.data(), energies_.data());
        Ranking ranking{};
        std::iota(ranking.begin(), ranking.end(), 0);
        std::ranges::sort(ranking, {}, [&](std::uint8_t l) { return std::pair(energies_[l], l); });
        return ranking;
    }

    /// The worst lanes become copies of the best.
    void resample() {
        const Ranking ranking = rank_lanes();
        for (std::size_t k = 0; k < lanes / 8; ++k) {
            kernels_.copy_lane(states_.data(), states_.size(), ranking[k], ranking[lanes - 1 - k]);
        }
    }

    [[nodiscard]] Bits bits_of(std::size_t lane) const {
        Bits bits(states_.size());
        std::ranges::transform(states_, bits.begin(), [lane](std::uint64_t state) {
            return static_cast<std::uint8_t>(state >> lane & 1);
        });
        return bits;
    }

    const Landscape& landscape_;
    const LaneRows& packed_;
    Start start_;
    Kernels<T> kernels_;
    LaneRowsView rows_;
    Thresholds<T> thresholds_;
    Work sweep_work_;
    std::uint64_t shortest_period_;
    Cooling cooling_;
    AlignedVector<std::uint64_t> states_;
    std::array<double, lanes> energies_{};
};

}  // namespace

std::unique_ptr<Walk> make_lane_anneal(const Landscape& landscape, const LaneRows& rows,
                                       Start start) {
    return with_type(rows.scaling().type, [&]<class T>(T) -> std::unique_ptr<Walk> {
        return std::make_unique<LaneAnneal<T>>(landscape, rows, start);
    });
}

}  // namespace qals
