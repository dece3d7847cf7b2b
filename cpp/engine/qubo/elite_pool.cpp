#include "engine/qubo/elite_pool.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "engine/qubo/region_merge.hpp"

namespace qals {
namespace {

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

Bits ElitePool::mate_for(const Bits& bits, Rng& rng) const {
    std::size_t k = below(rng, members_.size());
    if (members_[k].bits == bits) k = (k + 1) % members_.size();
    Bits mate = members_[k].bits;
    if (landscape_.profile().mirrored && 2 * differing(bits, mate) > bits.size()) {
        for (std::uint8_t& bit : mate) bit ^= 1;
    }
    return mate;
}

void ElitePool::add_newcomer(const Candidate& candidate) {
    constexpr std::size_t capacity = 16;
    if (newcomers_.size() == capacity) newcomers_.erase(newcomers_.begin());
    newcomers_.push_back(candidate);
}

bool ElitePool::admit(Candidate candidate, Effort& effort) {
    const auto rescore_if_unsure = [this](Candidate& one) {
        if (landscape_.profile().drowns_weights)
            one.energy = landscape_.qubo().varying_energy(one.bits);
    };
    const double before = best().energy;
    rescore_if_unsure(candidate);
    if (has_regions(landscape_)) {
        Candidate merged = best();
        effort.work += merge_regions(landscape_, merged, candidate.bits);
        rescore_if_unsure(merged);
        if (merged.energy < std::min(candidate.energy, before)) add(std::move(merged));
    }
    add(std::move(candidate));
    return best().energy < before - landscape_.profile().noise;
}

void ElitePool::add(Candidate candidate) {
    constexpr std::size_t capacity = 32;
    const auto resembles = [&](const Candidate& member) {
        return distance(member.bits, candidate.bits) <= landscape_.size() / 16;
    };
    const auto place = std::ranges::lower_bound(members_, candidate.energy, {}, &Candidate::energy);
    if (std::any_of(members_.begin(), place, resembles)) return;
    const auto index = place - members_.begin();
    members_.erase(std::remove_if(place, members_.end(), resembles), members_.end());
    members_.insert(members_.begin() + index, std::move(candidate));
    if (members_.size() > capacity) members_.pop_back();
}

std::size_t ElitePool::distance(const Bits& left, const Bits& right) const {
    const std::size_t count = differing(left, right);
    return landscape_.profile().mirrored ? std::min(count, left.size() - count) : count;
}

void ElitePool::transfer(Archive& archive) {
    archive(members_, newcomers_);
    Archive::require(!members_.empty() && best().bits.size() == landscape_.size());
}

}  // namespace qals
