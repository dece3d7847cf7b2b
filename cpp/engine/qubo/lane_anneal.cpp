// Population annealing (Hukushima and Iba). Many replicas cool at once, one to each lane of a
// vector, or one to each bit. Every few sweeps each meets another, and becomes a copy of it if that
// is better, so the effort goes to the deepest valleys. On a sparse problem all replicas read the
// same row, which makes a sweep of 16 to 512 cost little more than a sweep of one.

#include "engine/qubo/lane_anneal.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/qubo/lanes.hpp"
#include "engine/qubo/multi_spin.hpp"
#include "engine/qubo/region_merge.hpp"

namespace qals {
namespace {

/// `Replicas` is MultiSpin, or Lanes of some type.
template <class Replicas>
class PopulationAnneal final : public Attempt {
public:
    PopulationAnneal(const Landscape& landscape, Replicas replicas, Temperatures range, Start start,
                     Mixing mixing)
        : landscape_(landscape),
          replicas_(std::move(replicas)),
          range_(range),
          start_(start),
          in_families_(mixing == Mixing::families),
          sweep_work_(replicas_.sweep_work()) {}

    Effort begin(Work allowance, const ElitePool& pool, Rng& rng) override {
        plan(allowance, rng);

        if (start_ == Start::fresh) {
            replicas_.mix(Bits(landscape_.size(), 0), Bits(landscape_.size(), 1), rng);
        } else {
            const Bits& one = pool.draw(rng).bits;
            replicas_.mix(one, start_ == Start::crossed ? pool.mate_for(one, rng) : one, rng);
        }
        return {4 * landscape_.size(), 0};
    }

    Effort stride(Rng& rng) override {
        const double temperature = cooling_.temperature();
        // The classes draw closer on the way down, so that hubs too end in a minimum.
        const double fading = temperature > 0 ? 0.6 + 0.4 * temperature / cooling_.range.hot : 0;
        replicas_.sweep(temperature, contrast_ * fading, rng);
        ++cooling_.done;
        Effort effort{sweep_work_, Replicas::count * landscape_.size()};
        // Frozen copies would stay alike, and leave nothing to merge.
        if (cooling_.done % period_ == 0 && cooling_.fraction() < end_of_selection)
            effort.work += select(rng);
        return effort;
    }

    [[nodiscard]] bool finished() const override { return cooling_.finished(); }

    Candidate harvest(Effort& effort) override {
        replicas_.measure(energies_);
        effort.work += 2 * sweep_work_ + 5 * landscape_.size();
        Candidate best = take_best();
        if (!replicas_.is_exact()) {
            landscape_.descend(best);
            effort.work += 2 * landscape_.pass_work();
        }
        check_tracked(best.energy, 1e4 * landscape_.profile().noise,
                      [&] { return landscape_.qubo().varying_energy(best.bits); });
        if (!has_regions(landscape_) || in_families_) return best;

        // Merging goes on while it pays, and takes a small part of the anneal's time.
        Work merging = 0;
        std::size_t last_gain = 0;
        for (std::size_t k = 1; k < Replicas::count && k <= 2 * last_gain + 2; ++k) {
            const double before = best.energy;
            merging += merge_regions(landscape_, best, take_best().bits);
            if (best.energy < before) last_gain = k;
            if (4 * merging > cooling_.sweeps * sweep_work_) break;
        }
        effort.work += merging;
        return best;
    }

    std::vector<Candidate> runners_up(Effort& effort) override {
        std::vector<Candidate> others(in_families_ ? families - 1 : 0);
        for (Candidate& other : others) other = take_best();
        effort.work += 2 * others.size() * landscape_.size();
        return others;
    }

    void transfer(Archive& archive) override {
        archive(cooling_, contrast_, period_, replicas_);
        Archive::require(period_ != 0);
    }

private:
    static constexpr Work shortest_period = 4;
    static constexpr double end_of_selection = 0.92;  ///< as a part of the anneal
    static constexpr std::size_t families = 16;       ///< as many as fusion can take parents
    static constexpr std::size_t family = Replicas::count / families;

    void plan(Work allowance, Rng& rng) {
        // Under some dozens of sweeps the harvest costs more than the anneal, but a huge problem
        // cannot wait.
        const Work usual = in_families_ && start_ == Start::fresh ? 28 : 54;
        const Work fewest = std::clamp<Work>(100'000'000 / sweep_work_, 16, usual);
        // Beyond about a thousand sweeps, more attempts gain as much as a slower one.
        const Work afforded = allowance / sweep_work_;
        const Work sweeps = std::clamp(static_cast<Work>(30 * std::sqrt(afforded)), fewest,
                                       std::max(afforded, fewest));
        cooling_ = {draw_temperatures(range_, start_, rng), sweeps};
        contrast_ = 0.75 + 0.5 * uniform(rng);
        // Slow anneals from one heat all follow the same drift. A cooler start leaves more to
        // chance.
        if (start_ == Start::fresh && sweeps > 1000) cooling_.range.hot /= 1 + uniform(rng);
        // Strong selection gains at once, and weak selection keeps more valleys in the race.
        period_ = std::max<Work>(shortest_period,
                                 static_cast<Work>(std::sqrt(sweeps) / (1.3 + 4 * uniform(rng))));
    }

    Work select(Rng& rng) {
        const std::size_t rivals = in_families_ ? family : Replicas::count;

        if (rivals == 1) return 0;
        Work work = 2 * sweep_work_;
        // Without its thermal noise, an energy says more about the valley. A brief anneal cannot
        // spare the sweep.
        if (period_ > shortest_period) {
            replicas_.sweep(0, 0, rng);
            work += sweep_work_;
        }
        replicas_.measure(energies_);

        replicas_.select(energies_, rivals, rng);
        return work;
    }

    /// The best replica that has not been taken since they were measured.
    Candidate take_best() {
        const auto lowest = std::ranges::min_element(energies_);
        const std::size_t replica = lowest - energies_.begin();
        Candidate taken{replicas_.bits_of(replica), std::exchange(*lowest, HUGE_VAL)};
        if (in_families_) std::fill_n(&energies_[replica / family * family], family, HUGE_VAL);
        return taken;
    }

    const Landscape& landscape_;
    Replicas replicas_;
    Temperatures range_;
    Start start_;
    bool in_families_;
    Work sweep_work_;

    Cooling cooling_;
    double contrast_ = 0;
    std::uint64_t period_ = 1;  ///< sweeps between selections
    std::array<double, Replicas::count> energies_{};
};

std::unique_ptr<Attempt> anneal_in_lanes(const Landscape& landscape, const LaneRows& rows,
                                         Start start, Mixing mixing) {
    return with_type(rows.scaling().type, [&]<class T>(T) -> std::unique_ptr<Attempt> {
        return std::make_unique<PopulationAnneal<Lanes<T>>>(
            landscape, Lanes<T>(rows, landscape.kernels()), rows.temperatures(), start, mixing);
    });
}

}  // namespace

std::unique_ptr<Attempt> make_lane_anneal(const Landscape& landscape, Start start, Mixing mixing) {
    const Bonds* bonds = landscape.bonds();
    if (bonds == nullptr) return anneal_in_lanes(landscape, landscape.lane_rows(), start, mixing);
    return std::make_unique<PopulationAnneal<MultiSpin>>(
        landscape, MultiSpin(*bonds, landscape.kernels()), landscape.temperatures(), start, mixing);
}

std::unique_ptr<Attempt> make_group_anneal(const Landscape& landscape, const LaneRows& groups) {
    return anneal_in_lanes(landscape, groups, Start::fresh, Mixing::all);
}

}  // namespace qals
