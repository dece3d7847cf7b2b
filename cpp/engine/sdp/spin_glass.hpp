// A QUBO as its prover sees it: independent spin glasses with whole weights. Any doubles that span
// fewer than about 120 bits are whole multiples of one power of two, so in 128-bit integers
// everything but the semidefinite relaxation is free of rounding.

#pragma once

#include <optional>

#include "base/lists.hpp"
#include "base/stop_flag.hpp"
#include "engine/qubo/presolve.hpp"
#include "model/problem.hpp"

namespace qals::sdp {

using Energy = Int128;

/// A constant, plus the weights of the edges whose spins differ. A field is an edge to spin 0.
struct SpinGlass {
    struct Edge {
        Variable first;
        Variable second;
        Energy weight;
    };
    struct Arc {
        Variable to;
        std::uint32_t edge;
    };

    /// Leaves each pair once and in order, and no loop or weight of 0.
    void merge_edges();
    /// What is left once each spin i equals `literals[i]`, a literal of `count` new spins.
    [[nodiscard]] SpinGlass contracted(const Indices& literals, std::size_t count) const;
    [[nodiscard]] Lists<Arc> arcs() const;
    [[nodiscard]] Energy energy(const Bits& spins) const;
    /// The energy if every edge had its way.
    [[nodiscard]] Energy unfrustrated() const;

    std::size_t size = 0;
    std::vector<Edge> edges;
    Energy constant = 0;
};

/// Presolves a QUBO, and splits it into parts whose energies add up.
class Decomposition {
public:
    struct Part {
        Indices
            names;  ///< of its spins: 0 for the one that is fixed, or 1 plus a variable's number
        SpinGlass glass;
        Energy grid = 0;  ///< every energy is a multiple of it
    };

    explicit Decomposition(const Problem& problem);

    [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }
    /// False if the weights span so many digits that the least were cut off.
    [[nodiscard]] bool is_exact() const { return lost_ == 0; }
    /// The spins of each part.
    [[nodiscard]] std::vector<Bits> split(const Solution& solution) const;
    [[nodiscard]] Solution join(const std::vector<Bits>& spins) const;
    /// An objective that nothing beats, if no sum of the parts' energies is below `least`.
    [[nodiscard]] Value bound(Energy least) const;

private:
    SpinGlass convert(const Quadratic& model, int sign);
    void find_parts(const SpinGlass& whole);

    const Problem& problem_;
    std::optional<Presolve> presolve_;
    std::vector<Part> parts_;
    int exponent_ = 0;  ///< a unit of energy is 2 to this power
    Energy lost_ = 0;   ///< the most that cutting off has changed an energy
    Value origin_;      ///< the cost where the energy is 0
};

/// The minimum of a spin glass of small treewidth.
class Elimination {
public:
    /// Nothing, if it would take longer than a relaxation is likely to.
    static std::optional<Elimination> plan(const SpinGlass& glass);

    [[nodiscard]] double cells() const { return cells_; }
    /// Spins of least energy, or nothing if it was stopped.
    [[nodiscard]] std::optional<Bits> solve(const SpinGlass& glass, const StopFlag& stop) const;

private:
    bool order_by(const SpinGlass& glass, const Indices& ranks, bool minds_degree, double most);

    Indices order_;
    std::vector<Indices> scopes_;  ///< each spin's neighbours at the time that it goes
    double cells_ = 0;
};

/// A bound from frustrated cycles, each found within `reach` edges of some spin.
Energy pack_cycles(const SpinGlass& glass, std::size_t reach, const StopFlag& stop);

}  // namespace qals::sdp
