// The walks of a dense problem that flip one bit at a time in one replica.

#include <algorithm>
#include <limits>

#include "engine/qubo/replica.hpp"

namespace qals {
namespace {

// Simulated annealing (Kirkpatrick, Gelatt and Vecchi) of one replica with all its fields kept up.
// A rejected flip then costs a comparison, and only an accepted one reads its row, which suits a
// dense problem. Reheating is the same from an elite solution and a middling temperature.
template <class T>
class ReplicaAnneal final : public Attempt {
public:
    ReplicaAnneal(const Landscape& landscape, const FullRows<T>& rows, Start start)
        : landscape_(landscape),
          start_(start),
          replica_(rows, landscape.kernels()),
          thresholds_(replica_.kernels(), false) {}

    Effort begin(Work allowance, const ElitePool& pool, Rng& rng) override {
        const std::size_t typical_flips = replica_.size() / 24;
        cooling_ = {draw_temperatures(landscape_.temperatures(), start_, rng),
                    std::max<Work>(allowance / sweep_work(typical_flips), 96)};
        return replica_.assign(start_ == Start::reheated ? pool.draw(rng).bits
                                                         : random_bits(rng, replica_.size()));
    }

    Effort stride(Rng& rng) override {
        thresholds_.set_temperature(cooling_.next() / replica_.unit());
        return {sweep_work(replica_.sweep(thresholds_, rng())), replica_.size()};
    }

    [[nodiscard]] bool finished() const override { return cooling_.finished(); }

    Candidate harvest(Effort& /*effort*/) override { return replica_.candidate(); }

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

// One-flip tabu search (Glover, Kochenberger and Alidaee). It always makes the best flip, uphill if
// need be, and then forbids that variable for a few steps, unless it would give a new best. It has
// no temperature to get wrong. Each attempt starts from a cross of two elite solutions.
template <class T>
class TabuSearch final : public Attempt {
public:
    TabuSearch(const Landscape& landscape, const FullRows<T>& rows)
        : replica_(rows, landscape.kernels()),
          tabu_until_(rows.padded),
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
        moves_ =
            static_cast<std::int32_t>(std::clamp<Work>(allowance / move_work_, size, 4 * size));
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
            const std::size_t tenure =
                2 + rows.size / 100 + below(rng, std::min<std::size_t>(10, rows.size / 2));
            tabu_until_[i] = now_ + static_cast<std::int32_t>(tenure);
        }
        return {moves * move_work_, moves * rows.size};
    }

    [[nodiscard]] bool finished() const override { return now_ >= moves_; }

    Candidate harvest(Effort& /*effort*/) override {
        keep_if_best();
        return replica_.candidate(best_, lowest_);
    }

    void transfer(Archive& archive) override {
        archive(replica_, tabu_until_, now_, moves_, best_, lowest_);
        Archive::require(tabu_until_.size() == replica_.rows().padded &&
                         best_.size() == replica_.size());
    }

private:
    void keep_if_best() {
        if (replica_.energy() >= lowest_) return;
        lowest_ = replica_.energy();
        best_ = replica_.bits();
    }

    Replica<T> replica_;
    AlignedVector<std::int32_t> tabu_until_;
    Work move_work_;
    std::int32_t now_ = 0;
    std::int32_t moves_ = 0;
    Bits best_;
    double lowest_ = 0;
};

}  // namespace

std::unique_ptr<Attempt> make_replica_anneal(const Landscape& landscape, Start start) {
    return make_on_full_rows<ReplicaAnneal>(landscape, start);
}

std::unique_ptr<Attempt> make_tabu_search(const Landscape& landscape) {
    return make_on_full_rows<TabuSearch>(landscape);
}

}  // namespace qals
