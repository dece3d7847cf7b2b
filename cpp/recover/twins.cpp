// The slack bits of a row, and the bits of an integer, are twins: they have the same neighbours, in
// one proportion. A hash of the neighbours sorts the variables into buckets, and only within a
// bucket are the weights compared.

#include <map>

#include "recover/findings.hpp"

namespace qals::recover {
namespace {

/// A variable's couplings by their place among its neighbours and itself.
struct ClosedRow {
    Variable variable;
    const Links* links;
    std::size_t own_place;
    std::size_t last_mismatch = 0;  ///< where it differed from another, and so may differ again

    [[nodiscard]] double at(std::size_t place) const {
        return (*links)[place - (place > own_place ? 1 : 0)].weight;
    }
};

bool are_proportional(ClosedRow& one, ClosedRow& other) {
    const auto is_shared = [&](std::size_t place) {
        return place != one.own_place && place != other.own_place;
    };
    std::size_t base = 0;
    while (!is_shared(base)) ++base;
    const double ratio = one.at(base) / other.at(base);
    const auto differs = [&](std::size_t place) {
        return is_shared(place) && std::abs(one.at(place) - ratio * other.at(place)) >
                                       twin_error * std::abs(one.at(place));
    };
    if (differs(one.last_mismatch) || differs(other.last_mismatch)) return false;
    for (std::size_t place = 0; place <= one.links->size(); ++place) {
        if (!differs(place)) continue;
        one.last_mismatch = place;
        return false;
    }
    return true;
}

}  // namespace

std::vector<Indices> find_twins(const Residual& rest) {
    std::map<std::pair<std::size_t, std::uint64_t>, std::vector<ClosedRow>> by_neighbours;
    for (Variable i = 0; i < rest.size(); ++i) {
        const Links& links = rest.links(i);
        if (links.size() < 2) continue;
        std::uint64_t key = derive_seed(i, 0);
        for (const Link& link : links) key += derive_seed(link.index, 0);
        const std::size_t place =
            std::ranges::lower_bound(links, i, {}, &Link::index) - links.begin();
        by_neighbours[{links.size(), key}].push_back({i, &links, place});
    }
    std::vector<Indices> twins;
    for (auto& [key, rows] : by_neighbours) {
        std::vector<std::pair<ClosedRow*, Indices>> sets;
        for (ClosedRow& row : rows) {
            auto like = std::ranges::find_if(
                sets, [&row](const auto& set) { return are_proportional(row, *set.first); });
            if (like == sets.end()) like = sets.insert(like, {&row, {}});
            like->second.push_back(row.variable);
        }
        for (auto& set : sets) {
            if (set.second.size() > 1) twins.push_back(std::move(set.second));
        }
    }
    return twins;
}

}  // namespace qals::recover
