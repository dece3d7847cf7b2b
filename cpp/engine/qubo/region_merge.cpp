// Partition crossover (Tinos, Whitley and Chicano). Where two solutions differ, each connected
// region changes the energy on its own, so the better side of each can be taken. On a large sparse
// problem that adds up the local luck of many attempts.

#include "engine/qubo/region_merge.hpp"

#include <algorithm>

#include "moves/components.hpp"

namespace qals {
namespace {

/// Takes regions in which `base` differs from `donor`, or from its mirror image if `mirror` is 1.
Work take_regions(const Landscape& landscape, Candidate& base, const Bits& donor,
                  std::uint8_t mirror) {
    const Qubo& qubo = landscape.qubo();
    // Regions are walked at random, so the rows of a large problem come from beyond the cache.
    const Work row_work = 8 + std::min<Work>(qubo.couplings() / 10'000, 150);
    Work work = 2 * qubo.size();
    const auto take = [&](std::span<const Variable> region, double change) {
        for (const Variable i : region) work += row_work + 2 * qubo.row(i).size();
        if (change > 0) return;
        base.energy += change;
        for (const Variable i : region) base.bits[i] ^= 1;
    };
    for_each_region(qubo, base.bits, donor, mirror, take);
    check_tracked(base.energy, 1e6 * landscape.profile().noise,
                  [&] { return qubo.varying_energy(base.bits); });
    return work;
}

}  // namespace

bool has_regions(const Landscape& landscape) {
    // With more neighbours, even a few differing variables hang together.
    return (landscape.full_rows() == nullptr && landscape.mean_degree() < 24) ||
           landscape.presolve().is_split();
}

Work merge_regions(const Landscape& landscape, Candidate& base, const Bits& donor) {
    Work work = take_regions(landscape, base, donor, 0);
    if (landscape.profile().mirrored) work += take_regions(landscape, base, donor, 1);
    return work;
}

}  // namespace qals
