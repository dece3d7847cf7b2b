#include "engine/qubo/landscape.hpp"

#include <utility>

#include "base/random.hpp"
#include "engine/qubo/replica.hpp"
#include "moves/components.hpp"
#include "moves/flip_state.hpp"

namespace qals {
namespace {

/// Sets each bit as suits its neighbours, counting those not yet set as one half. Taken breadth
/// first, that solves a problem whose couplings do not conflict.
Bits grow_greedily(const Qubo& qubo) {
    Bits halves(qubo.size(), 1);
    for (const Indices& component : find_components(qubo)) {
        for (std::size_t at = 0; at < component.size(); ++at) {
            prefetch_ahead(qubo, component, at);
            const Variable i = component[at];
            halves[i] = qubo.field(halves, i) + qubo.linear(i) < 0 ? 2 : 0;
        }
    }
    for (std::uint8_t& bit : halves) bit /= 2;
    return halves;
}

}  // namespace

Landscape::Landscape(const Qubo& whole, std::size_t enumerable)
    : presolve_(whole, enumerable), kernels_(chosen_kernels()) {
    if (size() == 0) return;

    // Below this density, lanes on sparse rows do several times the work of one replica.
    std::vector<double> costs;
    if (mean_degree() >= 12 && mean_degree() * 14 >= static_cast<double>(size())) {
        const Scaling scaling = cell_scaling(profile());
        with_type(scaling.type, [&]<class T>(T) {
            full_rows_.emplace(FullRows<T>(qubo(), profile(), scaling, kernels_));
            costs = quench(std::get<FullRows<T>>(*full_rows_));
        });
    } else {
        first_minimum_.bits = grow_greedily(qubo());
        costs = descend(first_minimum_);
        if (profile().drowns_weights) first_minimum_ = score(first_minimum_.bits);
    }

    temperatures_ = estimate_temperatures(costs, profile().typical_spread);
}

template <class T>
std::vector<double> Landscape::quench(const FullRows<T>& rows) {
    Replica<T> replica(rows, kernels_);
    const Thresholds<T> zero(replica.kernels(), false);
    Rng rng;
    replica.assign(random_bits(rng, size()));
    for (int sweep = 0; sweep < 30; ++sweep) {
        const double before = replica.energy();
        replica.sweep(zero, 0);
        if (replica.energy() == before) break;
    }
    first_minimum_ = replica.candidate();
    if (first_minimum_.rounding_error > 0) first_minimum_ = score(first_minimum_.bits);
    std::vector<double> costs(size());
    for (Variable i = 0; i < size(); ++i) costs[i] = replica.cost(i) * replica.unit();
    return costs;
}

double Landscape::mean_degree() const {
    return 2 * static_cast<double>(qubo().couplings()) / static_cast<double>(size());
}

std::string_view Landscape::number_type() const {
    if (!full_rows_) return bonds() != nullptr ? "bits" : name_of(lane_rows().scaling().type);
    return name_of(std::visit([](const auto& rows) { return rows.scaling().type; }, *full_rows_));
}

const Bonds* Landscape::bonds() const {
    std::call_once(bonds_packed_, [&] {
        if (const auto unit = Bonds::unit_of(qubo(), profile())) {
            bonds_.emplace(qubo(), profile(), *unit);
        }
    });
    return bonds_ ? &*bonds_ : nullptr;
}

const LaneRows& Landscape::lane_rows() const {
    std::call_once(lane_rows_packed_,
                   [&] { lane_rows_.emplace(qubo(), profile(), temperatures_); });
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
    FlipState state(qubo(), {.bits = std::move(candidate.bits)});
    const double tolerance = profile().noise > 0 ? relative_noise : 0;
    for (bool moved = true; std::exchange(moved, false);) {
        for (Variable i = 0; i < size(); ++i) {
            if (state.delta(i) >= -tolerance * profile().rows[i].reach()) continue;
            state.flip(i);
            moved = true;
        }
    }
    candidate = {state.solution().bits, state.energy()};
    check_tracked(candidate.energy, 1e4 * profile().noise,
                  [&] { return qubo().varying_energy(candidate.bits); });
    std::vector<double> costs(size());
    for (Variable i = 0; i < size(); ++i) costs[i] = state.delta(i);
    return costs;
}

}  // namespace qals
