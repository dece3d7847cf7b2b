// Population annealing (Hukushima and Iba). Many replicas cool at once, one to each lane of a
// vector, or one to each bit. Every few sweeps each meets another, and becomes a copy of it if that
// is better, so the effort goes to the deepest valleys. On a sparse problem all replicas read the
// same row, which makes a sweep of 16 to 512 cost little more than a sweep of one.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "engine/qubo/attempt.hpp"

namespace qals {
namespace {

/// The replicas of a QUBO with any weights, one to each lane of a vector of T.
template <class T>
class Lanes {
public:
    static constexpr std::size_t count = lane_count<T>;

    Lanes(const LaneRows& rows, const KernelSet& kernels)
        : packed_(rows),
          kernels_(kernels_for<T>(kernels)),
          thresholds_(kernels_, true, rows.classes),
          states_(rows.rows.size()) {}

    [[nodiscard]] Work sweep_work() const {
        const std::size_t wide_entries = packed_.wide == 0 ? 0 : packed_.rows[packed_.wide - 1].end;
        return 30 + 2 * states_.size() +
               (packed_.entries.size() + wide_entries * (4 / sizeof(T) - 1)) / 2;
    }
    /// Whether a frozen replica is a local minimum of the QUBO, at the energy that it measures.
    [[nodiscard]] bool is_exact() const {
        return packed_.scaling.exact && packed_.group_ends.empty();
    }

    /// Each replica takes each bit from either solution, at random.
    void mix(const Bits& one, const Bits& other, Rng& rng) {
        for (std::size_t i = 0; i < states_.size(); ++i) {
            states_[i] = one[i] == other[i] ? 0 - std::uint64_t{one[i]} : rng();
        }
    }

    void sweep(double temperature, double contrast, Rng& rng) {
        thresholds_.set_temperature(temperature / packed_.scaling.unit, contrast);
        kernels_.sweep_lanes(packed_.view(), states_.data(), thresholds_.narrow(),
                             thresholds_.wide(), rng());
    }

    void measure(std::span<double> energies) const {
        kernels_.lane_energies(packed_.view(), states_.data(), energies.data());
        for (double& energy : energies) energy *= packed_.scaling.unit;
    }

    /// Each replica meets the one `shift` places on in its `family` of neighbours, and becomes a
    /// copy of it if that is better.
    void select(std::span<const double> energies, std::size_t family, unsigned shift) {
        std::uint64_t from_above = 0;
        std::uint64_t from_below = 0;
        for (std::size_t l = 0; l < count; ++l) {
            const std::size_t partner = l / family * family + (l + shift) % family;
            const std::uint64_t loses = energies[l] > energies[partner] ? 1 : 0;
            (partner > l ? from_above : from_below) |= loses << l;
        }
        for (std::uint64_t& state : states_) {
            state = (state & ~(from_above | from_below)) | (state >> shift & from_above) |
                    (state << (family - shift) & from_below);
        }
    }

    [[nodiscard]] Bits bits_of(std::size_t lane) const {
        Bits bits(states_.size());
        std::ranges::transform(states_, bits.begin(), [lane](std::uint64_t state) {
            return static_cast<std::uint8_t>(state >> lane & 1);
        });
        return bits;
    }

    auto& states() { return states_; }

private:
    const LaneRows& packed_;
    Kernels<T> kernels_;
    Thresholds<T> thresholds_;
    AlignedVector<std::uint64_t> states_;
};

/// The bits of a plane, in the fixed random order in which they become ones. Half of them may.
const std::vector<std::uint16_t>& plane_order() {
    static const std::vector<std::uint16_t> order = [] {
        std::vector<std::uint16_t> bytes(plane_bytes);
        std::iota(bytes.begin(), bytes.end(), 0);
        Rng rng;
        shuffle(rng, bytes);
        std::vector<std::uint16_t> bits(8 * plane_bytes / 2);
        for (std::size_t at = 0; at < bits.size(); ++at) {
            // The eight bits take turns, so that every replica sees the same share of ones. Each
            // has an order of its own, so that the replicas of one byte are not alike.
            const std::size_t bit = at % 8;
            const std::size_t byte = bytes[(at / 8 + bit * plane_bytes / 8) % plane_bytes];
            bits[at] = static_cast<std::uint16_t>(byte * (2 * bit + 1) % plane_bytes * 8 + bit);
        }
        return bits;
    }();
    return order;
}

/// Planes of random bits that spell thresholds. The binary digits of an exponential threshold are
/// independent, so each plane only needs the right share of ones.
class ThresholdPlanes {
public:
    explicit ThresholdPlanes(const TemperatureClasses& classes)
        : classes_(classes),
          ones_(classes.count() * plane_count),
          planes_(ones_.size() * plane_stride),
          zeros_(planes_.size()) {}

    /// A set of planes for each heat. The temperature is in bonds.
    const std::uint8_t* at(double temperature, double contrast) {
        if (temperature == 0) return zeros_.data();
        if (temperature == temperature_ && contrast == contrast_) return planes_.data();
        temperature_ = temperature;
        contrast_ = contrast;
        for (std::size_t heat = 0; heat < classes_.count(); ++heat) {
            double odds = std::exp(-1 / (temperature * classes_.multiple(heat, contrast)));
            for (std::size_t k = 0; k < plane_count; ++k, odds *= odds) {
                set_share_of_ones(heat * plane_count + k, odds / (1 + odds));
            }
        }
        return planes_.data();
    }

private:
    void set_share_of_ones(std::size_t plane, double share) {
        const std::uint16_t* order = plane_order().data();
        std::uint8_t* bytes = &planes_[plane * plane_stride];
        const auto ones = static_cast<std::size_t>(std::lround(8 * plane_bytes * share));
        const std::size_t before = std::exchange(ones_[plane], ones);
        for (const std::uint16_t bit :
             std::span(order + std::min(ones, before), order + std::max(ones, before))) {
            bytes[bit / 8] ^= 1U << bit % 8;
        }
        std::memcpy(bytes + plane_bytes, bytes, slice_bytes);
    }

    TemperatureClasses classes_;
    double temperature_ = 0;
    double contrast_ = 0;
    std::vector<std::size_t> ones_;
    std::vector<std::uint8_t> planes_;
    std::vector<std::uint8_t> zeros_;
};

/// The replicas of a graph of bonds, one to each bit of a slice. Its methods are those of Lanes.
class MultiSpin {
public:
    static constexpr std::size_t count = 8 * slice_bytes;

    MultiSpin(const Bonds& bonds, const KernelSet& kernels)
        : bonds_(bonds),
          kernels_(kernels.slices),
          planes_(bonds.classes),
          slices_(bonds.places.size() * slice_bytes) {}

    [[nodiscard]] Work sweep_work() const {
        return 100 + 2 * bonds_.places.size() + bonds_.bonds.size() / 2;
    }

    [[nodiscard]] static bool is_exact() { return true; }

    void mix(const Bits& one, const Bits& other, Rng& rng) {
        std::array<std::uint64_t, plane_stride / 8> noise{};
        for (std::uint64_t& word : noise) word = rng();
        const Indices& places = bonds_.places;
        std::memset(&slices_[places.back() * slice_bytes], 0, slice_bytes);
        for (std::size_t i = 0; i < one.size(); ++i) {
            std::uint8_t* slice = &slices_[places[i] * slice_bytes];
            if (one[i] == other[i]) {
                std::memset(slice, -one[i], slice_bytes);
            } else {
                const auto* bytes = reinterpret_cast<const std::uint8_t*>(noise.data());
                std::memcpy(slice, bytes + rng() % plane_bytes, slice_bytes);
            }
        }
    }

    void sweep(double temperature, double contrast, Rng& rng) {
        kernels_.sweep(bonds_.view(), slices_.data(),
                       planes_.at(temperature / bonds_.cost, contrast), rng());
    }

    void measure(std::span<double> energies) const {
        std::array<std::uint32_t, count> ends{};
        kernels_.count_broken(bonds_.view(), slices_.data(), ends.data());
        std::ranges::transform(ends, energies.begin(),
                               [&](double one) { return bonds_.energy(one); });
    }

    void select(std::span<const double> energies, std::size_t /*family*/, unsigned shift) {
        std::array<std::uint8_t, slice_bytes> losers{};
        for (std::size_t l = 0; l < count; ++l) {
            losers[l / 8] |= (energies[l] > energies[partner_of(l, shift)] ? 1U : 0U) << l % 8;
        }
        kernels_.replace(slices_.data(), bonds_.places.size(), losers.data(), shift);
    }

    [[nodiscard]] Bits bits_of(std::size_t replica) const {
        const Indices& places = bonds_.places;
        const std::size_t bit = replica % 8;
        const std::uint8_t* bytes = slices_.data() + replica / 8;
        const std::uint8_t ground = bytes[places.back() * slice_bytes];
        Bits bits(places.size() - 1);
        std::ranges::transform(places.begin(), places.end() - 1, bits.begin(), [=](Variable place) {
            return static_cast<std::uint8_t>((bytes[place * slice_bytes] ^ ground) >> bit & 1);
        });
        return bits;
    }

    auto& states() { return slices_; }

private:
    const Bonds& bonds_;
    SliceKernels kernels_;
    ThresholdPlanes planes_;
    AlignedVector<std::uint8_t> slices_;
};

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

        if (start_ == Start::fresh) {
            replicas_.mix(Bits(landscape_.size(), 0), Bits(landscape_.size(), 1), rng);
        } else {
            const Bits& one = pool.draw(rng).bits;
            replicas_.mix(one, start_ == Start::crossed ? pool.mate_for(one, rng) : one, rng);
        }
        return {4 * landscape_.size(), 0};
    }

    Effort stride(Rng& rng) override {
        const double temperature = cooling_.next();
        // The classes draw closer on the way down, so that hubs too end in a minimum.
        const double fading = temperature > 0 ? 0.6 + 0.4 * temperature / cooling_.range.hot : 0;
        replicas_.sweep(temperature, contrast_ * fading, rng);
        Effort effort{sweep_work_, Replicas::count * landscape_.size()};
        // Frozen copies would stay alike, and leave nothing to merge.
        const double part =
            static_cast<double>(cooling_.done) / static_cast<double>(cooling_.sweeps);
        if (cooling_.done % period_ == 0 && part < end_of_selection) effort.work += select(rng);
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
        if (!landscape_.has_regions() || in_families_) return best;

        // Merging goes on while it pays, and takes a small part of the anneal's time.
        Work merging = 0;
        std::size_t last_gain = 0;
        for (std::size_t k = 1; k < Replicas::count && k <= 2 * last_gain + 2; ++k) {
            const double before = best.energy;
            merging += landscape_.merge_regions(best, take_best().bits);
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
        const std::size_t size = replicas_.states().size();
        archive(cooling_, contrast_, period_, replicas_.states());
        Archive::require(period_ != 0 && replicas_.states().size() == size);
    }

private:
    static constexpr Work shortest_period = 4;
    static constexpr double end_of_selection = 0.92;  ///< as a part of the anneal
    static constexpr std::size_t families = 16;       ///< as many as fusion can take parents
    static constexpr std::size_t family = Replicas::count / families;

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
        replicas_.select(energies_, rivals, static_cast<unsigned>(1 + below(rng, rivals - 1)));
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
    return with_type(rows.scaling.type, [&]<class T>(T) -> std::unique_ptr<Attempt> {
        return std::make_unique<PopulationAnneal<Lanes<T>>>(
            landscape, Lanes<T>(rows, landscape.kernels()), rows.temperatures, start, mixing);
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
