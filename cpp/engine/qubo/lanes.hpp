#pragma once

#include <algorithm>
#include <cstring>
#include <span>

#include "base/random.hpp"
#include "engine/qubo/landscape.hpp"
#include "engine/qubo/thresholds.hpp"

namespace qals {

/// The replicas of a QUBO with any weights, one to each lane of a vector of T.
template <class T>
class Lanes {
public:
    static constexpr std::size_t count = lane_count<T>;

    Lanes(const LaneRows& rows, const KernelSet& kernels)
        : packed_(rows),
          kernels_(kernels_for<T>(kernels)),
          thresholds_(kernels_, true, rows.classes()),
          states_(rows.view().size) {}

    [[nodiscard]] Work sweep_work() const {
        const LaneRowsView view = packed_.view();
        const std::size_t entries = view.rows[view.size - 1].end;
        const std::size_t wide_entries = view.wide == 0 ? 0 : view.rows[view.wide - 1].end;
        return 30 + 2 * view.size + (entries + wide_entries * (4 / sizeof(T) - 1)) / 2;
    }
    /// Whether a frozen replica is a local minimum of the QUBO, at the energy that it measures.
    [[nodiscard]] bool is_exact() const { return packed_.scaling().exact && !packed_.has_groups(); }

    /// Each replica takes each bit from either solution, at random.
    void mix(const Bits& one, const Bits& other, Rng& rng) {
        for (std::size_t i = 0; i < states_.size(); ++i) {
            states_[i] = one[i] == other[i] ? 0 - std::uint64_t{one[i]} : rng();
        }
    }

    void sweep(double temperature, double contrast, Rng& rng) {
        thresholds_.set_temperature(temperature / packed_.scaling().unit, contrast);
        kernels_.sweep_lanes(packed_.view(), states_.data(), thresholds_.narrow(),
                             thresholds_.wide(), rng());
    }

    void measure(std::span<double> energies) const {
        kernels_.lane_energies(packed_.view(), states_.data(), energies.data());
        for (double& energy : energies) energy *= packed_.scaling().unit;
    }

    /// Each replica meets another of its `family` of neighbours, and becomes a copy of it if that
    /// is better.
    void select(std::span<const double> energies, std::size_t family, Rng& rng) {
        const std::size_t shift = 1 + below(rng, family - 1);
        std::uint64_t from_above = 0;
        std::uint64_t from_below = 0;
        for (std::size_t l = 0; l < count; ++l) {
            const std::size_t partner = l / family * family + (l + shift) % family;
            const std::uint64_t loses = energies[l] > energies[partner] ? 1 : 0;
            (partner > l ? from_above : from_below) |= loses << l;
        }
        for (std::uint64_t& state : states_) {
            state = (state & ~(from_above | from_below)) | (state >> shift & from_above) |
                    (state << (family - shift) & from_below);
        }
    }

    [[nodiscard]] Bits bits_of(std::size_t lane) const {
        Bits bits(states_.size());
        std::ranges::transform(states_, bits.begin(), [lane](std::uint64_t state) {
            return static_cast<std::uint8_t>(state >> lane & 1);
        });
        return bits;
    }

    void transfer(Archive& archive) {
        archive(states_);
        Archive::require(states_.size() == packed_.view().size);
    }

private:
    const LaneRows& packed_;
    Kernels<T> kernels_;
    Thresholds<T> thresholds_;
    AlignedVector<std::uint64_t> states_;
};

}  // namespace qals
