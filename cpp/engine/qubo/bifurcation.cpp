// Simulated bifurcation (Goto and others, 2021). Each variable is a particle between two walls. A
// spring to the middle weakens with time, so the couplings first shape the soft, collective modes,
// and then push each particle to a wall. That follows the mean field, which on a large dense
// problem reaches deep valleys sooner than an anneal does.
//
// Here positions count as -1, 0 or 1, so a row is added only when a level changes. Particles are
// updated in turn and damped, since with the coarse levels they would otherwise swing together.

#include <algorithm>
#include <cmath>

#include "engine/qubo/replica.hpp"

namespace qals {
namespace {

/// With a part `left` of the steps to go. Each pair is the value without a bias and with a full
/// one, from a search over random dense problems of both sorts. A spin glass needs its leading mode
/// held back at first, and lively particles. Under a bias that would only undo what the fields have
/// decided.
Drive drive_at(double left, double bias) {
    const auto by_bias = [bias](double without, double with) {
        return static_cast<float>(without + bias * (with - without));
    };
    const auto hold = static_cast<float>(std::pow(left, by_bias(1.1, 1.4)));
    return {.restoring = by_bias(0.02, -0.18) + by_bias(0.88, 0.69) * hold,
            .recoil = 0.2F,
            .inertia = by_bias(0.865, 0.78) + 0.055F * static_cast<float>(left),
            .push = by_bias(0.62, 0.42),
            .edge = by_bias(0.5, 0.41),
            .haste = by_bias(0.16, 0.1)};
}

template <class T>
class Bifurcation final : public Attempt {
public:
    Bifurcation(const Landscape& landscape, const FullRows<T>& rows)
        : profile_(landscape.profile()),
          replica_(rows, landscape.kernels()),
          zero_(replica_.kernels(), false),
          fields_(rows.view().padded),
          levels_(fields_.size()),
          positions_(fields_.size()),
          momenta_(fields_.size()),
          couplings_(fields_.size()) {
        // In units of its own spread, so that all variables settle together.
        for (std::size_t i = 0; i < replica_.size(); ++i) {
            const double spread = std::max(profile_.rows[i].spread, profile_.typical_spread / 16);
            couplings_[i] = static_cast<float>(0.375 * replica_.unit() / spread);
        }
    }

    Effort begin(Work allowance, const ElitePool& /*pool*/, Rng& rng) override {
        for (std::size_t i = 0; i < replica_.size(); ++i) {
            const RowProfile& row = profile_.rows[i];
            fields_[i] = replica_.rows().scaling.template convert<Sum<T>>(row.lowest + row.highest);
            levels_[i] = momenta_[i] = 0;
            positions_[i] = static_cast<float>(2 * uniform(rng) - 1);
        }
        // The best drive depends on the whole spectrum, so attempts differ.
        bias_ = std::clamp(profile_.bias + 0.6 * (uniform(rng) - 0.5), 0.0, 1.2);
        done_ = 0;
        // Scoring an answer of a large problem costs as much as hundreds of steps.
        const Work fewest = std::max<Work>(64, replica_.size() / 25);
        // Slow runs all follow the same drift into one valley, which need not be the deepest. So
        // beyond a knee their length grows as the root of the time, and their number grows too.
        const auto afforded =
            static_cast<double>(allowance) / static_cast<double>(step_work(replica_.size() / 16));
        const double knee = static_cast<double>(replica_.size()) * (1 + 3 * uniform(rng)) / 32;
        steps_ =
            std::max(static_cast<Work>(std::min(afforded, std::sqrt(afforded * knee))), fewest);
        return {10 * replica_.size(), 0};
    }

    Effort stride(Rng& /*rng*/) override {
        const double left = 1 - static_cast<double>(done_++) / static_cast<double>(steps_);
        const Drive drive = drive_at(left, bias_);
        const std::size_t rows = replica_.kernels().bifurcate(
            replica_.rows().view(),
            {fields_.data(), levels_.data(), positions_.data(), momenta_.data(), couplings_.data()},
            drive);
        return {step_work(rows), replica_.size()};
    }

    [[nodiscard]] bool finished() const override { return done_ >= steps_; }

    Candidate harvest(Effort& effort) override {
        Bits bits(replica_.size());
        for (std::size_t i = 0; i < bits.size(); ++i) bits[i] = positions_[i] > 0 ? 1 : 0;
        effort += replica_.assign(bits);
        for (int sweep = 0; sweep < 4; ++sweep) effort.work += step_work(replica_.sweep(zero_, 0));
        return replica_.candidate();
    }

    void transfer(Archive& archive) override {
        archive(fields_, levels_, positions_, momenta_, bias_, done_, steps_);
        for (const std::size_t size :
             {fields_.size(), levels_.size(), positions_.size(), momenta_.size()}) {
            Archive::require(size == replica_.rows().view().padded);
        }
    }

private:
    [[nodiscard]] Work step_work(std::size_t rows) const {
        return 50 + replica_.size() / 3 + replica_.work_of(rows);
    }

    const Profile& profile_;
    Replica<T> replica_;
    Thresholds<T> zero_;
    AlignedVector<Sum<T>> fields_;
    AlignedVector<float> levels_;
    AlignedVector<float> positions_;
    AlignedVector<float> momenta_;
    AlignedVector<float> couplings_;
    double bias_ = 0;
    std::uint64_t done_ = 0;
    std::uint64_t steps_ = 0;
};

}  // namespace

std::unique_ptr<Attempt> make_bifurcation(const Landscape& landscape) {
    return make_on_full_rows<Bifurcation>(landscape);
}

}  // namespace qals
