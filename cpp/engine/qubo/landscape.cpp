#include "engine/qubo/landscape.hpp"

#include <utility>

#include "engine/qubo/replica.hpp"
#include "model/random.hpp"

namespace qals {

Landscape::Landscape(const Qubo& whole, std::size_t enumerable)
    : presolve_(whole, enumerable), kernels_(chosen_kernels()) {
    if (size() == 0) return;
    Rng rng;
    first_minimum_.bits = random_bits(rng, size());

    // A full row takes a cycle for some 30 cells, and a sparse entry two for all lanes.
    std::vector<double> costs;
    if (mean_degree() >= 12 && mean_degree() * 40 >= static_cast<double>(size())) {
        const Scaling scaling = cell_scaling(profile());
        with_type(scaling.type, [&]<class T>(T) {
            full_rows_.emplace(FullRows<T>(qubo(), profile(), scaling));
            costs = quench(std::get<FullRows<T>>(*full_rows_));
        });
    } else {
        costs = descend(first_minimum_);
    }

    double spread = 0;
    for (const RowProfile& row : profile().rows) spread += row.spread / static_cast<double>(size());
    temperatures_ = estimate_temperatures(costs, spread);
    lane_scaling_ = qals::lane_scaling(profile(), temperatures_);
}

template <class T>
std::vector<double> Landscape::quench(const FullRows<T>& rows) {
    Replica<T> replica(rows, kernels_);
    const Thresholds<T> zero(replica.kernels(), false);
    replica.assign(first_minimum_.bits);
    for (int sweep = 0; sweep < 30; ++sweep) {
        const double before = replica.energy();
        replica.sweep(zero, 0);
        if (replica.energy() == before) break;
    }
    first_minimum_ = {replica.bits(), replica.energy() * replica.unit()};
    if (!rows.scaling().exact) first_minimum_ = score(first_minimum_.bits);
    std::vector<double> costs(size());
    for (Variable i = 0; i < size(); ++i) costs[i] = replica.cost(i) * replica.unit();
    return costs;
}

double Landscape::mean_degree() const {
    return 2 * static_cast<double>(qubo().couplings()) / static_cast<double>(size());
}

const LaneRows& Landscape::lane_rows() const {
    std::call_once(lane_rows_packed_,
                   [&] { lane_rows_.emplace(qubo(), profile(), lane_scaling_); });
    return *lane_rows_;  // NOLINT(bugprone-unchecked-optional-access)
}

Work Landscape::pass_work() const {
    return qubo().has_full_rows() ? size() * size() : 10 * size() + 2 * qubo().couplings();
}

Candidate Landscape::score(Bits bits) const {
    const double energy = qubo().varying_energy(bits);
    return {std::move(bits), energy};
}

std::vector<double> Landscape::descend(Candidate& candidate) const {
    Bits& bits = candidate.bits;
    std::vector<double> fields(size());
    candidate.energy = 0;
    for (Variable i = 0; i < size(); ++i) {
        fields[i] = qubo().field(bits, i);
        candidate.energy += bits[i] * (qubo().linear(i) + fields[i]) / 2;
    }
    for (bool moved = true; std::exchange(moved, false);) {
        for (Variable i = 0; i < size(); ++i) {
            const double direction = 1 - 2 * bits[i];
            if (direction * fields[i] >= -profile().noise) continue;
            candidate.energy += direction * fields[i];
            bits[i] ^= 1;
            moved = true;
            const Qubo::Row row = qubo().row(i);
            for (std::size_t k = 0; k < row.size(); ++k) {
                fields[row.neighbours[k]] += direction * row.weights[k];
            }
        }
    }
    check_tracked(candidate.energy, 1e4 * profile().noise,
                  [&] { return qubo().varying_energy(bits); });
    for (Variable i = 0; i < size(); ++i) fields[i] *= 1 - 2 * bits[i];
    return fields;
}

}  // namespace qals
