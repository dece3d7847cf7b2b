#pragma once

#include <span>
#include <vector>

#include "base/random.hpp"
#include "engine/qubo/bonds.hpp"
#include "engine/qubo/landscape.hpp"

namespace qals {

/// Planes of random bits that spell thresholds. The binary digits of an exponential threshold are
/// independent, so each plane only needs the right share of ones.
class ThresholdPlanes {
public:
    explicit ThresholdPlanes(const TemperatureClasses& classes)
        : classes_(classes),
          ones_(classes.count() * plane_count),
          planes_(ones_.size() * plane_stride),
          zeros_(planes_.size()) {}

    /// A set of planes for each heat. The temperature is in bonds.
    const std::uint8_t* at(double temperature, double contrast);

private:
    void set_share_of_ones(std::size_t plane, double share);

    TemperatureClasses classes_;
    double temperature_ = 0;
    double contrast_ = 0;
    std::vector<std::size_t> ones_;
    std::vector<std::uint8_t> planes_;
    std::vector<std::uint8_t> zeros_;
};

/// The replicas of a graph of bonds, one to each bit of a slice. Its methods are those of Lanes.
class MultiSpin {
public:
    static constexpr std::size_t count = 8 * slice_bytes;

    MultiSpin(const Bonds& bonds, const KernelSet& kernels);

    [[nodiscard]] Work sweep_work() const;
    [[nodiscard]] static bool is_exact() { return true; }

    void mix(const Bits& one, const Bits& other, Rng& rng);
    void sweep(double temperature, double contrast, Rng& rng);
    void measure(std::span<double> energies) const;
    void select(std::span<const double> energies, std::size_t family, Rng& rng);
    [[nodiscard]] Bits bits_of(std::size_t replica) const;

    void transfer(Archive& archive);

private:
    const Bonds& bonds_;
    SliceKernels kernels_;
    ThresholdPlanes planes_;
    AlignedVector<std::uint8_t> slices_;
};

}  // namespace qals
