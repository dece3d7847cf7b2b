#include "engine/qubo/landscape.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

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

/// Sweeps from random bits down to `minimum`. Returns what each flip would then cost.
template <class T>
std::vector<double> quench(Replica<T> replica, Candidate& minimum) {
    const Thresholds<T> zero(replica.kernels(), false);
    Rng rng;
    replica.assign(random_bits(rng, replica.size()));
    for (int sweep = 0; sweep < 30; ++sweep) {
        const double before = replica.energy();
        replica.sweep(zero, 0);
        if (replica.energy() == before) break;
    }
    minimum = replica.candidate();
    std::vector<double> costs(replica.size());
    for (Variable i = 0; i < costs.size(); ++i) costs[i] = replica.cost(i) * replica.unit();
    return costs;
}

std::size_t differing(const Bits& left, const Bits& right) {
    std::size_t count = 0;
    std::size_t i = 0;
    for (std::uint64_t one = 0, two = 0; i + 8 <= left.size(); i += 8) {
        std::memcpy(&one, &left[i], 8);
        std::memcpy(&two, &right[i], 8);
        count += (one ^ two) * 0x0101010101010101 >> 56;  // the sum of the eight bytes
    }
    for (; i < left.size(); ++i) count += left[i] ^ right[i];
    return count;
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
            costs =
                quench(Replica<T>(std::get<FullRows<T>>(*full_rows_), kernels_), first_minimum_);
        });
        if (first_minimum_.rounding_error > 0) first_minimum_ = score(first_minimum_.bits);
    } else {
        first_minimum_.bits = grow_greedily(qubo());
        costs = descend(first_minimum_);
        if (profile().drowns_weights) first_minimum_ = score(first_minimum_.bits);
    }

    temperatures_ = estimate_temperatures(costs, profile().typical_spread);
}

std::string_view Landscape::number_type() const {
    constexpr std::array<std::string_view, 4> names{"int8", "int16", "int32", "float"};
    if (!full_rows_ && bonds() != nullptr) return "bits";
    const auto type_of = [](const auto& rows) { return rows.scaling.type; };
    const NumberType type =
        full_rows_ ? std::visit(type_of, *full_rows_) : lane_rows().scaling.type;
    return names.at(static_cast<std::size_t>(type));
}

const Bonds* Landscape::bonds() const {
    std::call_once(bonds_packed_, [&] {
        const std::optional<double> unit = Bonds::unit_of(qubo(), profile());
        if (unit) bonds_.emplace(qubo(), profile(), *unit);
    });
    return bonds_ ? &*bonds_ : nullptr;
}

const LaneRows& Landscape::lane_rows() const {
    std::call_once(lane_rows_packed_,
                   [&] { lane_rows_.emplace(qubo(), profile(), temperatures_); });
    return *lane_rows_;  // NOLINT(bugprone-unchecked-optional-access)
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

// Partition crossover (Tinos, Whitley and Chicano). Where two solutions differ, each connected
// region changes the energy on its own, so the better side of each can be taken. On a large sparse
// problem that adds up the local luck of many attempts.
Work Landscape::merge_regions(Candidate& base, const Bits& donor) const {
    // Regions are walked at random, so the rows of a large problem come from beyond the cache.
    const Work row_work = 8 + std::min<Work>(qubo().couplings() / 10'000, 150);
    Work work = (profile().mirrored ? 4 : 2) * size();
    const auto take = [&](std::span<const Variable> region, double change) {
        for (const Variable i : region) work += row_work + 2 * qubo().row(i).size();
        if (change > 0) return;
        base.energy += change;
        for (const Variable i : region) base.bits[i] ^= 1;
    };
    for_each_region(qubo(), base.bits, donor, 0, take);
    // The donor's mirror image is as good, and differs in other regions.
    if (profile().mirrored) for_each_region(qubo(), base.bits, donor, 1, take);
    check_tracked(base.energy, 1e6 * profile().noise,
                  [&] { return qubo().varying_energy(base.bits); });
    return work;
}

Bits ElitePool::mate_for(const Bits& bits, Rng& rng) const {
    std::size_t k = below(rng, members_.size());
    if (members_[k].bits == bits) k = (k + 1) % members_.size();
    Bits mate = members_[k].bits;
    if (landscape_.profile().mirrored && 2 * differing(bits, mate) > bits.size()) {
        for (std::uint8_t& bit : mate) bit ^= 1;
    }
    return mate;
}

bool ElitePool::admit(Candidate candidate, Effort& effort) {
    const auto rescore_if_unsure = [this](Candidate& one) {
        if (landscape_.profile().drowns_weights)
            one.energy = landscape_.qubo().varying_energy(one.bits);
    };
    const double before = best().energy;
    rescore_if_unsure(candidate);
    if (landscape_.has_regions()) {
        Candidate merged = best();
        effort.work += landscape_.merge_regions(merged, candidate.bits);
        rescore_if_unsure(merged);
        if (merged.energy < std::min(candidate.energy, before)) add(std::move(merged));
    }
    add(std::move(candidate));
    return best().energy < before - landscape_.profile().noise;
}

void ElitePool::add(Candidate candidate) {
    constexpr std::size_t capacity = 32;
    const auto resembles = [&](const Candidate& member) {
        const std::size_t size = landscape_.size();
        const std::size_t count = differing(member.bits, candidate.bits);
        return count <= size / 16 || (landscape_.profile().mirrored && size - count <= size / 16);
    };
    const auto place = std::ranges::lower_bound(members_, candidate.energy, {}, &Candidate::energy);
    if (std::any_of(members_.begin(), place, resembles)) return;
    const auto index = place - members_.begin();
    members_.erase(std::remove_if(place, members_.end(), resembles), members_.end());
    members_.insert(members_.begin() + index, std::move(candidate));
    if (members_.size() > capacity) members_.pop_back();
}

}  // namespace qals
