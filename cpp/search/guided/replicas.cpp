#include "search/guided/replicas.hpp"

#include <utility>

namespace qals::guided {
namespace {

/// How often a walker is compared with another. Much more, and all soon share one valley.
constexpr double rivalry = 0.25;

}  // namespace

Replicas::Replicas(std::unique_ptr<Neighbourhood> first) {
    walkers_.emplace_back().at = std::move(first);
}

Replicas::Replica& Replicas::operator[](std::uint32_t index) {
    Archive::require(index < walkers_.size());  // a piece may come from a checkpoint
    return walkers_[index];
}

void Replicas::release() {
    for (Replica& walker : walkers_) {
        walker.claims = {};
        walker.placed = false;
    }
}

Indices Replicas::hire(std::size_t count, Rng& rng) {
    Indices hired;
    for (std::uint32_t k = 0; hired.size() < count && (k < walkers_.size() || grow()); ++k) {
        if (walkers_[k].claims.empty()) hired.push_back(k);
    }
    if (hired.empty() || walkers_.size() == 1) return {0};
    for (const std::uint32_t k : hired) {
        if (uniform(rng) >= rivalry) continue;
        const Neighbourhood& rival = *walkers_[below(rng, walkers_.size())].at;
        if (rival.energy() < walkers_[k].at->energy()) walkers_[k].at = rival.clone();
    }
    return hired;
}

void Replicas::jump(const Solution& solution) {
    for (const Replica& walker : walkers_) walker.at->jump(solution);
}

void Replicas::merge(const Solution& other, double other_energy) {
    for (const Replica& walker : walkers_) walker.at->merge(other, other_energy);
}

void Replicas::transfer(Archive& archive) {
    Bits roll(walkers_.size());  // a byte each, so that a damaged count cannot exhaust the memory
    archive(roll);
    while (walkers_.size() < roll.size()) Archive::require(grow());
    for (const Replica& walker : walkers_) archive(*walker.at);
}

bool Replicas::grow() {
    std::unique_ptr<Neighbourhood> copy = first().clone();
    if (!copy) return false;
    walkers_.emplace_back().at = std::move(copy);
    return true;
}

}  // namespace qals::guided
