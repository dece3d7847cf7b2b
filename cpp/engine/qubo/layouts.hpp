// The three forms in which the kernels read a QUBO: full rows for one replica of a dense problem,
// and for many replicas of a sparse one either lanes or, if all weights are small, bonds.

#pragma once

#include <cstdint>
#include <optional>
#include <type_traits>
#include <variant>
#include <vector>

#include "engine/kernels/dispatch.hpp"
#include "engine/qubo/aligned.hpp"
#include "engine/qubo/temperatures.hpp"

namespace qals {

enum class NumberType : std::uint8_t { int8, int16, int32, real };

/// How a kernel holds the weights: as multiples of `unit` in `type`.
struct Scaling {
    NumberType type = NumberType::real;
    double unit = 1;
    /// If not, weights were rounded, and the kernel's energies only approximate the true ones.
    bool exact = false;

    template <class T>
    [[nodiscard]] T convert(double weight) const {
        const double units = weight * (1 / unit);
        return static_cast<T>(std::is_floating_point_v<T> ? units : units + rounder - rounder);
    }
};

/// The narrowest cells for full rows, whose fields are int32 or float.
Scaling cell_scaling(const Profile& profile);

/// Calls `function` with a zero of the C++ type.
template <class Function>
auto with_type(NumberType type, const Function& function) {
    if (type == NumberType::int8) return function(std::int8_t{});
    if (type == NumberType::int16) return function(std::int16_t{});
    if (type == NumberType::int32) return function(std::int32_t{});
    return function(float{});
}

/// A QUBO packed as a dense matrix of narrow cells, for the replica kernels.
template <class T>
struct FullRows {
    FullRows(const Qubo& qubo, const Profile& profile, const Scaling& held_as,
             const KernelSet& kernels)
        : scaling(held_as),
          size(qubo.size()),
          padded((size + chunk_size - 1) / chunk_size * chunk_size),
          cells(size * padded),
          linear(padded) {
        // The couplings often share a factor that the linear terms lack, such as 2.
        Scaling of_cells = scaling;
        if (scaling.exact && profile.coupling_unit != 0) of_cells.unit = profile.coupling_unit;
        factor = scaling.convert<Sum<T>>(of_cells.unit);
        for (Variable i = 0; i < size; ++i) {
            linear[i] = scaling.convert<Sum<T>>(qubo.linear(i));
            T* row = cells.data() + i * padded;
            if (qubo.has_full_rows()) {
                kernels_for<T>(kernels).pack_row(qubo.row(i).weights.data(), size,
                                                 1 / of_cells.unit, row);
            } else {
                for_each_coupling(qubo, i,
                                  [=](Variable j, double w) { row[j] = of_cells.convert<T>(w); });
            }
        }
    }

    [[nodiscard]] FullRowsView<T> view() const { return {cells.data(), size, padded, factor}; }

    Scaling scaling;
    std::size_t size;
    std::size_t padded;
    AlignedVector<T> cells;
    AlignedVector<Sum<T>> linear;
    Sum<T> factor;  ///< of a cell, in the units of the fields
};

using AnyFullRows = std::variant<FullRows<std::int8_t>, FullRows<std::int16_t>,
                                 FullRows<std::int32_t>, FullRows<float>>;

/// A QUBO packed for the lane kernels, with the temperatures at which to anneal it.
struct LaneRows {
    /// For single flips.
    LaneRows(const Qubo& qubo, const Profile& profile, Temperatures range);
    /// For a choice within each of `groups`, which hold every variable once and no coupling.
    LaneRows(const Qubo& qubo, const std::vector<Indices>& groups, Temperatures range);

    [[nodiscard]] LaneRowsView view() const {
        return {rows.data(), entries.data(), wide, rows.size(),
                group_ends.empty() ? nullptr : group_ends.data()};
    }

    Temperatures temperatures;
    Scaling scaling;
    TemperatureClasses classes;
    AlignedVector<LaneRow> rows;
    AlignedVector<LaneEntry> entries;
    std::vector<std::uint32_t> group_ends;  ///< empty for single flips
    std::size_t wide = 0;                   ///< so many rows, the first, are summed in int32

private:
    void append(const Qubo& qubo, Variable i, NumberType type);
};

/// A QUBO as a graph of equal bonds, packed for the slice kernels. A heavier coupling is several
/// bonds, and the fields are bonds to one more vertex, the ground: a bit is 1 if it differs from
/// it.
struct Bonds {
    /// The weight of one bond, if the couplings and fields are so few bonds each that slices pay.
    static std::optional<double> unit_of(const Qubo& qubo, const Profile& profile);

    Bonds(const Qubo& qubo, const Profile& profile, double unit);

    [[nodiscard]] BondsView view() const { return {runs.data(), runs.size(), bonds.data()}; }
    /// Of a solution in which `ends` ends of bonds are broken.
    [[nodiscard]] double energy(double ends) const { return (ends - ends_at_zero) * cost / 2; }

    double cost;  ///< what a broken bond adds to the energy
    TemperatureClasses classes;
    Indices places;           ///< where each variable's slice stands, and last the ground's
    double ends_at_zero = 0;  ///< that are broken when every bit is 0
    std::vector<BondRun> runs;
    AlignedVector<Bond> bonds;
};

}  // namespace qals
