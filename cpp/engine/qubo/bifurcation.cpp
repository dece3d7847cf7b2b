#include <algorithm>

#include "engine/qubo/replica.hpp"
#include "engine/qubo/replica_walks.hpp"

namespace qals {
namespace {

template <class T>
class Bifurcation final : public Walk {
public:
    Bifurcation(const Landscape& landscape, const FullRows<T>& rows)
        : replica_(rows, landscape.kernels()),
          zero_(replica_.kernels(), false),
          positions_(rows.view().padded),
          momenta_(rows.view().padded),
          coupling_(
              static_cast<float>(0.5 * replica_.unit() / landscape.profile().typical_spread)) {}

    Effort begin(Work allowance, const ElitePool& /*pool*/, Rng& rng) override {
        Bits bits(replica_.size());
        for (std::size_t i = 0; i < bits.size(); ++i) {
            positions_[i] = static_cast<float>(0.2 * uniform(rng) - 0.1);
            momenta_[i] = static_cast<float>(0.2 * uniform(rng) - 0.1);
            bits[i] = positions_[i] > 0 ? 1 : 0;
        }
        done_ = 0;
        steps_ = std::max<Work>(allowance / step_work(bits.size() / 12), 32);
        return replica_.assign(bits);
    }

    Effort stride(Rng& /*rng*/) override {
        const float restoring = 1 - static_cast<float>(done_++) / static_cast<float>(steps_);
        const std::size_t flips =
            replica_.kernels().bifurcate(replica_.rows().view(), replica_.view(), positions_.data(),
                                         momenta_.data(), restoring, coupling_, 1.0);
        return {step_work(flips), replica_.size()};
    }

    [[nodiscard]] bool finished() const override { return done_ >= steps_; }

    Candidate harvest(Effort& effort) override {
        replica_.sum_energy();
        for (int sweep = 0; sweep < 4; ++sweep) effort.work += step_work(replica_.sweep(zero_, 0));
        return replica_.candidate();
    }

    void transfer(Archive& archive) override {
        archive(replica_, positions_, momenta_, done_, steps_);
        Archive::require(positions_.size() == replica_.rows().view().padded &&
                         momenta_.size() == positions_.size());
    }

private:
    [[nodiscard]] Work step_work(std::size_t flips) const {
        return 50 + replica_.size() / 3 + replica_.work_of(flips);
    }

    Replica<T> replica_;
    Thresholds<T> zero_;
    AlignedVector<float> positions_;
    AlignedVector<float> momenta_;
    float coupling_;
    std::uint64_t done_ = 0;
    std::uint64_t steps_ = 0;
};

}  // namespace

std::unique_ptr<Walk> make_bifurcation(const Landscape& landscape) {
    return make_on_full_rows<Bifurcation>(landscape);
}

}  // namespace qals
