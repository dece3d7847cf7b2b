#include "engine/qubo/multi_spin.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <numeric>
#include <utility>

namespace qals {
namespace {

/// The bits of a plane, in the fixed random order in which they become ones. Half of them may.
const std::vector<std::uint16_t>& plane_order() {
    static const std::vector<std::uint16_t> order = [] {
        std::vector<std::uint16_t> bytes(plane_bytes);
        std::iota(bytes.begin(), bytes.end(), 0);
        Rng rng;
        shuffle(rng, bytes);
        std::vector<std::uint16_t> bits(8 * plane_bytes / 2);
        for (std::size_t at = 0; at < bits.size(); ++at) {
            // The eight bits take turns, so that every replica sees the same share of ones. Each
            // has an order of its own, so that the replicas of one byte are not alike.
            const std::size_t bit = at % 8;
            const std::size_t byte = bytes[(at / 8 + bit * plane_bytes / 8) % plane_bytes];
            bits[at] = static_cast<std::uint16_t>(byte * (2 * bit + 1) % plane_bytes * 8 + bit);
        }
        return bits;
    }();
    return order;
}

}  // namespace

const std::uint8_t* ThresholdPlanes::at(double temperature, double contrast) {
    if (temperature == 0) return zeros_.data();
    if (temperature == temperature_ && contrast == contrast_) return planes_.data();
    temperature_ = temperature;
    contrast_ = contrast;
    for (std::size_t heat = 0; heat < classes_.count(); ++heat) {
        double odds = std::exp(-1 / (temperature * classes_.multiple(heat, contrast)));
        for (std::size_t k = 0; k < plane_count; ++k, odds *= odds) {
            set_share_of_ones(heat * plane_count + k, odds / (1 + odds));
        }
    }
    return planes_.data();
}

void ThresholdPlanes::set_share_of_ones(std::size_t plane, double share) {
    const std::uint16_t* order = plane_order().data();
    std::uint8_t* bytes = &planes_[plane * plane_stride];
    const auto ones = static_cast<std::size_t>(std::lround(8 * plane_bytes * share));
    const std::size_t before = std::exchange(ones_[plane], ones);
    for (const std::uint16_t bit :
         std::span(order + std::min(ones, before), order + std::max(ones, before))) {
        bytes[bit / 8] ^= 1U << bit % 8;
    }
    std::memcpy(bytes + plane_bytes, bytes, slice_bytes);
}

MultiSpin::MultiSpin(const Bonds& bonds, const KernelSet& kernels)
    : bonds_(bonds),
      kernels_(kernels.slices),
      planes_(bonds.classes()),
      slices_(bonds.places().size() * slice_bytes) {}

Work MultiSpin::sweep_work() const { return 100 + 2 * bonds_.places().size() + bonds_.count() / 2; }

void MultiSpin::mix(const Bits& one, const Bits& other, Rng& rng) {
    std::array<std::uint64_t, plane_stride / 8> noise{};
    for (std::uint64_t& word : noise) word = rng();
    const Indices& places = bonds_.places();
    std::memset(&slices_[places.back() * slice_bytes], 0, slice_bytes);
    for (std::size_t i = 0; i < one.size(); ++i) {
        std::uint8_t* slice = &slices_[places[i] * slice_bytes];
        if (one[i] == other[i]) {
            std::memset(slice, -one[i], slice_bytes);
        } else {
            const auto* bytes = reinterpret_cast<const std::uint8_t*>(noise.data());
            std::memcpy(slice, bytes + rng() % plane_bytes, slice_bytes);
        }
    }
}

void MultiSpin::sweep(double temperature, double contrast, Rng& rng) {
    kernels_.sweep(bonds_.view(), slices_.data(), planes_.at(temperature / bonds_.cost(), contrast),
                   rng());
}

void MultiSpin::measure(std::span<double> energies) const {
    std::array<std::uint32_t, count> ends{};
    kernels_.count_broken(bonds_.view(), slices_.data(), ends.data());
    std::ranges::transform(ends, energies.begin(), [&](double one) { return bonds_.energy(one); });
}

void MultiSpin::select(std::span<const double> energies, std::size_t family, Rng& rng) {
    const auto shift = static_cast<unsigned>(1 + below(rng, family - 1));
    std::array<std::uint8_t, slice_bytes> losers{};
    for (std::size_t l = 0; l < count; ++l) {
        losers[l / 8] |= (energies[l] > energies[partner_of(l, shift)] ? 1U : 0U) << l % 8;
    }
    kernels_.replace(slices_.data(), bonds_.places().size(), losers.data(), shift);
}

Bits MultiSpin::bits_of(std::size_t replica) const {
    const Indices& places = bonds_.places();
    const std::uint8_t* bytes = slices_.data() + replica / 8;
    const std::uint8_t ground = bytes[places.back() * slice_bytes];
    Bits bits(places.size() - 1);
    std::ranges::transform(places.begin(), places.end() - 1, bits.begin(), [=](Variable place) {
        return static_cast<std::uint8_t>((bytes[place * slice_bytes] ^ ground) >> replica % 8 & 1);
    });
    return bits;
}

void MultiSpin::transfer(Archive& archive) {
    archive(slices_);
    Archive::require(slices_.size() == bonds_.places().size() * slice_bytes);
}

}  // namespace qals
