#include "engine/qubo/region_merge.hpp"

#include <algorithm>

#include "engine/qubo/components.hpp"

namespace qals {
namespace {

/// Takes regions in which `base` differs from `donor`, or from its mirror image if `mirror` is 1.
Work take_regions(const Landscape& landscape, Candidate& base, const Bits& donor,
                  std::uint8_t mirror) {
    const Qubo& qubo = landscape.qubo();
    const std::size_t size = qubo.size();
    Bits& bits = base.bits;
    // Bit 0: the base's bit. Bit 1: the donor's. Bit 2: they differ, and no region holds it yet.
    Bits marks(size);
    for (std::size_t i = 0; i < size; ++i) {
        const int other = donor[i] ^ mirror;
        marks[i] = static_cast<std::uint8_t>(bits[i] | other << 1 | (bits[i] ^ other) << 2);
    }

    // Regions are walked at random, so the rows of a large problem come from beyond the cache.
    const Work row_work = 8 + std::min<Work>(qubo.couplings() / 10'000, 150);
    Work work = 2 * size;
    Indices region(size + 1);
    for (Variable first = 0; first < size; ++first) {
        if (marks[first] < 4) continue;
        marks[first] &= 3;
        region[0] = first;
        std::size_t count = 1;
        double delta = 0;
        for (std::size_t at = 0; at < count; ++at) {
            prefetch_ahead(qubo, {region.data(), count}, at);
            // A quadratic changes by its slope halfway between the two solutions.
            const Variable i = region[at];
            const Qubo::Row row = qubo.row(i);
            double both_fields = 0;
            for (std::size_t k = 0; k < row.size(); ++k) {
                const Variable j = row.neighbours[k];
                const unsigned mark = marks[j];
                both_fields += row.weights[k] * ((mark & 1) + (mark >> 1 & 1));
                const unsigned joins = row.weights[k] != 0 ? mark >> 2 : 0;
                region[count] = j;
                count += joins;
                marks[j] = static_cast<std::uint8_t>(mark ^ joins << 2);
            }
            delta += (1 - 2 * bits[i]) * (qubo.linear(i) + both_fields / 2);
            work += row_work + 2 * row.size();
        }
        if (delta > 0) continue;
        base.energy += delta;
        for (std::size_t at = 0; at < count; ++at) bits[region[at]] ^= 1;
    }
    check_tracked(base.energy, 1e6 * landscape.profile().noise,
                  [&] { return qubo.varying_energy(bits); });
    return work;
}

}  // namespace

bool has_regions(const Landscape& landscape) {
    return landscape.full_rows() == nullptr || landscape.presolve().is_split();
}

Work merge_regions(const Landscape& landscape, Candidate& base, const Bits& donor) {
    Work work = take_regions(landscape, base, donor, 0);
    if (landscape.profile().mirrored) work += take_regions(landscape, base, donor, 1);
    return work;
}

}  // namespace qals
