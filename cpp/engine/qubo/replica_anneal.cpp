// Simulated annealing (Kirkpatrick, Gelatt and Vecchi) of one replica with all its fields kept up.
// A rejected flip then costs a comparison, and only an accepted one reads its row, which suits a
// dense problem. Reheating is the same from an elite solution and a middling temperature.

#include <algorithm>

#include "engine/qubo/replica.hpp"
#include "engine/qubo/replica_walks.hpp"

namespace qals {
namespace {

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
        thresholds_.set_temperature(cooling_.temperature() / replica_.unit());
        ++cooling_.done;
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

}  // namespace

std::unique_ptr<Attempt> make_replica_anneal(const Landscape& landscape, Start start) {
    return make_on_full_rows<ReplicaAnneal>(landscape, start);
}

}  // namespace qals
