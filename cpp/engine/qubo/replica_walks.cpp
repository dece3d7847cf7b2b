#include "engine/qubo/replica_walks.hpp"

#include <algorithm>
#include <limits>

#include "engine/qubo/replica.hpp"

namespace qals {
namespace {

/// Gives a kernel's solution its true energy, where the kernel's is rounded.
Candidate settle(const Landscape& landscape, const Scaling& scaling, Bits bits, double energy,
                 Effort& effort) {
    Candidate candidate{std::move(bits), energy * scaling.unit};
    if (!scaling.exact) {
        landscape.descend(candidate);
        effort.work += landscape.pass_work();
    }
    return candidate;
}

template <class T>
class ReplicaAnneal final : public Walk {
public:
    ReplicaAnneal(const Landscape& landscape, const FullRows<T>& rows, Start start)
        : landscape_(landscape),
          start_(start),
          replica_(rows, landscape.kernels()),
          thresholds_(replica_.kernels(), false) {}

    Effort begin(Work allowance, const ElitePool& pool, Rng& rng) override {
        const std::size_t typical_flips = replica_.size() / 24;
        cooling_ = {draw_temperatures(landscape_.temperatures(), start_, rng),
                    std::max<Work>(allowance / sweep_work(typical_flips), 24)};
        return replica_.assign(start_ == Start::reheated ? pool.draw(rng).bits
                                                         : random_bits(rng, replica_.size()));
    }

    Effort stride(Rng& rng) override {
        thresholds_.set_temperature(cooling_.temperature() / replica_.unit());
        ++cooling_.done;
        return {sweep_work(replica_.sweep(thresholds_, rng())), replica_.size()};
    }

    [[nodiscard]] bool finished() const override { return cooling_.finished(); }

    Candidate harvest(Effort& effort) override {
        return settle(landscape_, replica_.rows().scaling(), replica_.bits(), replica_.energy(),
                      effort);
    }

    void transfer(Archive& archive) override { archive(cooling_, replica_); }

private:
    [[nodiscard]] Work sweep_work(std::size_t flips) const {
        return 50 + replica_.size() / 8 + 15 * flips + replica_.work_of(flips);
    }

    const Landscape& landscape_;
    Start start_;
    Replica<T> replica_;
    Thresholds<T> thresholds_;
    Cooling cooling_;
};

template <class T>
class TabuSearch final : public Walk {
public:
    TabuSearch(const Landscape& landscape, const FullRows<T>& rows)
        : landscape_(landscape),
          replica_(rows, landscape.kernels()),
          tabu_until_(rows.view().padded),
          move_work_(20 + replica_.size() / 12 + replica_.work_of(1)) {}

    Effort begin(Work allowance, const ElitePool& pool, Rng& rng) override {
        const std::size_t size = replica_.size();
        const std::vector<Candidate>& members = pool.members();
        best_ = pool.draw(rng).bits;
        const Bits& other = members[below(rng, members.size())].bits;
        const std::size_t mutated = best_ == other ? size / 4 : size / 50;
        for (std::size_t i = 0; i < size; ++i) best_[i] = rng() >> 63 != 0 ? best_[i] : other[i];
        for (std::size_t k = 0; k < mutated; ++k) best_[below(rng, size)] ^= 1;

        now_ = 0;
        moves_ = static_cast<std::int32_t>(
            std::clamp<Work>(allowance / move_work_, 1 * size, 10 * size));
        std::ranges::fill(tabu_until_, std::numeric_limits<std::int32_t>::max());
        std::fill_n(tabu_until_.begin(), size, 0);
        // The padding costs nothing to flip, so it must never aspire.
        const Effort effort = replica_.assign(best_);
        std::fill(replica_.view().fields + size, replica_.view().fields + tabu_until_.size(),
                  1 << 30);
        lowest_ = replica_.energy();
        return effort;
    }

    Effort stride(Rng& rng) override {
        constexpr std::size_t moves = 16;
        const FullRowsView<T> rows = replica_.rows().view();
        for (std::size_t move = 0; move < moves; ++move, ++now_) {
            const auto aspiration =
                static_cast<Sum<T>>(std::max(lowest_ - replica_.energy(), -2e9));
            const Variable i = replica_.kernels().best_flip(
                rows, replica_.view(), tabu_until_.data(), now_, aspiration,
                chunk_size * below(rng, rows.padded / chunk_size));
            // Copying at each step of a descent would cost more than the descent.
            if (replica_.cost(i) >= 0) keep_if_best();
            replica_.flip(i);
            const std::size_t tenure = 2 + static_cast<std::size_t>(rows.size / 100) +
                                       below(rng, std::min<std::size_t>(10, rows.size / 2));
            tabu_until_[i] = now_ + static_cast<std::int32_t>(tenure);
        }
        return {moves * move_work_, moves * rows.size};
    }

    [[nodiscard]] bool finished() const override { return now_ >= moves_; }

    Candidate harvest(Effort& effort) override {
        keep_if_best();
        return settle(landscape_, replica_.rows().scaling(), best_, lowest_, effort);
    }

    void transfer(Archive& archive) override {
        archive(replica_, tabu_until_, now_, moves_, best_, lowest_);
        Archive::require(tabu_until_.size() == replica_.rows().view().padded &&
                         best_.size() == replica_.size());
    }

private:
    void keep_if_best() {
        if (replica_.energy() >= lowest_) return;
        lowest_ = replica_.energy();
        best_ = replica_.bits();
    }

    const Landscape& landscape_;
    Replica<T> replica_;
    AlignedVector<std::int32_t> tabu_until_;
    Work move_work_;
    std::int32_t now_ = 0;
    std::int32_t moves_ = 0;
    Bits best_;
    double lowest_ = 0;
};

template <class T>
class Bifurcation final : public Walk {
public:
    Bifurcation(const Landscape& landscape, const FullRows<T>& rows)
        : landscape_(landscape),
          replica_(rows, landscape.kernels()),
          zero_(replica_.kernels(), false),
          positions_(rows.view().padded),
          momenta_(rows.view().padded),
          coupling_(static_cast<float>(0.5 * replica_.unit() / landscape.profile().mean_spread)) {}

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
        const float restoring = 1 * (1 - static_cast<float>(done_++) / static_cast<float>(steps_));
        const std::size_t flips =
            replica_.kernels().bifurcate(replica_.rows().view(), replica_.view(), positions_.data(),
                                         momenta_.data(), restoring, coupling_, 1.0);
        return {step_work(flips), replica_.size()};
    }

    [[nodiscard]] bool finished() const override { return done_ >= steps_; }

    Candidate harvest(Effort& effort) override {
        replica_.sum_energy();
        for (int sweep = 0; sweep < 4; ++sweep) effort.work += step_work(replica_.sweep(zero_, 0));
        return settle(landscape_, replica_.rows().scaling(), replica_.bits(), replica_.energy(),
                      effort);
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

    const Landscape& landscape_;
    Replica<T> replica_;
    Thresholds<T> zero_;
    AlignedVector<float> positions_;
    AlignedVector<float> momenta_;
    float coupling_;
    std::uint64_t done_ = 0;
    std::uint64_t steps_ = 0;
};

template <template <class> class Kind, class... Arguments>
std::unique_ptr<Walk> make_on_full_rows(const Landscape& landscape, Arguments... arguments) {
    return std::visit(
        [&]<class T>(const FullRows<T>& rows) -> std::unique_ptr<Walk> {
            return std::make_unique<Kind<T>>(landscape, rows, arguments...);
        },
        *landscape.full_rows());
}

}  // namespace

std::unique_ptr<Walk> make_replica_anneal(const Landscape& landscape, Start start) {
    return make_on_full_rows<ReplicaAnneal>(landscape, start);
}

std::unique_ptr<Walk> make_tabu_search(const Landscape& landscape) {
    return make_on_full_rows<TabuSearch>(landscape);
}

std::unique_ptr<Walk> make_bifurcation(const Landscape& landscape) {
    return make_on_full_rows<Bifurcation>(landscape);
}

}  // namespace qals
