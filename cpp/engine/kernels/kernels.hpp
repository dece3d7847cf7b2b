#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

// The engine's inner loops. They take plain pointers: a standard container used here would be
// compiled for AVX-512, and the linker might hand that copy to the rest of the program.
namespace qals {

/// Every instruction set works on 64 bytes at a time, so a seed gives one answer on any CPU.
constexpr std::size_t block_bytes = 64;
template <class T>
constexpr std::size_t lane_count = block_bytes / sizeof(T);

/// The type that holds any sum of weights of type T.
template <class T>
using Sum = std::conditional_t<std::is_floating_point_v<T>, float, std::int32_t>;

/// Random thresholds are read from a table at random offsets below this. It is padded by a chunk.
constexpr std::size_t threshold_count = 4096;
/// Full rows are padded to a multiple of this many variables.
constexpr std::size_t chunk_size = 128;
constexpr std::size_t threshold_stride = threshold_count + chunk_size;

/// Adding it and taking it away rounds a double to a whole number.
constexpr double rounder = 0x1.8p52;

/// `weight` and `linear` repeat their value through all four bytes, which broadcasts for free.
struct LaneEntry {
    std::uint32_t neighbour;
    std::uint32_t weight;
};
struct LaneRow {
    std::uint32_t variable;
    std::uint32_t linear;
    std::uint32_t end;       ///< of its entries, which begin where the previous row's end
    std::uint32_t heat = 0;  ///< which table of thresholds it reads
};

/// Sparse rows in sweep order, for a replica in each vector lane. The first `wide` rows could
/// overflow a lane, and hold Sum<T>. Rows of a four-byte T may fall into groups, which end at
/// `group_ends` and hold at most one 1.
struct LaneRowsView {
    const LaneRow* rows;
    const LaneEntry* entries;
    std::size_t wide;
    std::size_t size;
    const std::uint32_t* group_ends;
};

/// Multi-spin coding: a slice holds one variable in 512 replicas, a bit each.
constexpr std::size_t slice_bytes = block_bytes;
/// A row's unit couplings are padded to a multiple of this, by couplings of a variable to itself.
constexpr std::size_t bonds_per_block = 2;
/// Random numbers are read from so many bit planes, at offsets below `plane_bytes`.
constexpr std::size_t plane_count = 7;
constexpr std::size_t plane_bytes = 1024;
constexpr std::size_t plane_stride = plane_bytes + slice_bytes;

/// A coupling of one unit. It is broken where the two slices, and `opposite`, differ in parity.
struct Bond {
    std::uint32_t offset;    ///< of the neighbour's slice, in bytes
    std::uint32_t opposite;  ///< all ones or all zeros
};
/// Consecutive rows of `degree` bonds each.
struct BondRun {
    std::uint32_t rows;
    std::uint32_t degree;
    std::uint32_t heat = 0;  ///< which set of planes they read
};
struct BondsView {
    const BondRun* runs;
    std::size_t run_count;
    const Bond* bonds;
};

/// Replicas stand in words of 32, and both the word and the bit are counted round.
constexpr std::size_t partner_of(std::size_t replica, unsigned shift) {
    return (replica / 32 + shift / 32) * 32 % (8 * slice_bytes) + (replica + shift) % 32;
}

struct SliceKernels {
    /// One Metropolis sweep. Plane k of a set holds bit k of random thresholds, in bonds.
    void (*sweep)(const BondsView& rows, std::uint8_t* slices, const std::uint8_t* planes,
                  std::uint64_t seed);
    /// Each replica's broken bonds, counted from both ends.
    void (*count_broken)(const BondsView& rows, const std::uint8_t* slices, std::uint32_t* counts);
    /// Each replica in `losers` becomes a copy of the one that `partner_of` gives.
    void (*replace)(std::uint8_t* slices, std::size_t size, const std::uint8_t* losers,
                    unsigned shift);
};

/// A dense matrix of `padded` columns. A coupling is `factor` times its cell.
template <class T>
struct FullRowsView {
    const T* cells;
    std::size_t size;
    std::size_t padded;
    Sum<T> factor;
};

/// One replica on full rows. Flipping variable i costs signs[i] * fields[i].
template <class T>
struct ReplicaView {
    Sum<T>* fields;
    Sum<T>* signs;  ///< +1 for a 0 bit, -1 for a 1 bit
};

/// A variable as a particle between walls at -1 and 1. The others feel its position rounded to a
/// level of -1, 0 or 1, through fields that are twice a replica's.
template <class T>
struct OscillatorsView {
    Sum<T>* fields;
    float* levels;
    float* positions;
    float* momenta;
    const float* couplings;  ///< the force of a unit of field
};
struct Drive {
    float restoring;  ///< the force towards the middle, for each unit of position
    float recoil;     ///< the same for each unit of level
    float inertia;    ///< the part of a momentum that outlasts a step
    float push;       ///< the part of that which is left at a wall
    float edge;       ///< the position at which an outer level is entered
    float haste;      ///< how much further out than that it is left again
};

/// Of the weights in a row.
struct RowSums {
    double sum = 0;
    double magnitude = 0;
    double squares = 0;
    double largest = 0;
    double smallest = 0;  ///< that is not 0; infinite if there is none
    double count = 0;     ///< that are not 0
    bool is_on_grid = true;
};

struct SweepResult {
    double change;
    std::size_t flips;
};

template <class T>
struct Kernels {
    /// out[k] = temperature * unit[k], rounded down and capped to the type.
    void (*scale_thresholds)(const float* unit, float temperature, T* narrow, Sum<T>* wide);

    /// One Metropolis sweep of every lane. Bit l of states[i] is variable i of replica l.
    void (*sweep_lanes)(const LaneRowsView& rows, std::uint64_t* states, const T* narrow,
                        const Sum<T>* wide, std::uint64_t seed);
    void (*lane_energies)(const LaneRowsView& rows, const std::uint64_t* states, double* energies);

    /// cells[k] = weights[k] * scale, rounded to the nearest.
    void (*pack_row)(const double* weights, std::size_t count, double scale, T* cells);
    /// Flips `count` different variables, and updates every field.
    void (*flip)(const FullRowsView<T>& rows, ReplicaView<T> replica,
                 const std::uint32_t* variables, std::size_t count);
    SweepResult (*sweep_replica)(const FullRowsView<T>& rows, ReplicaView<T> replica,
                                 const Sum<T>* thresholds, std::uint64_t seed);
    /// The cheapest flip that is free at `now` or costs less than `aspiration`. Ties go to the
    /// first at or after `from`, which is a multiple of a chunk.
    std::uint32_t (*best_flip)(const FullRowsView<T>& rows, ReplicaView<T> replica,
                               const std::int32_t* tabu_until, std::int32_t now, Sum<T> aspiration,
                               std::size_t from);
    /// One step of simulated bifurcation. Returns how many rows it added or took.
    std::size_t (*bifurcate)(const FullRowsView<T>& rows, OscillatorsView<T> state, Drive drive);
};

// The rest serves the search for assignments.

/// A row is `layers` stretches of `padded` entries, each a whole number of 64-byte blocks.
struct RowShape {
    std::size_t size;
    std::size_t padded;
    std::size_t layers;  ///< 1 or 2
};

/// Tables of the swaps u < v are cut into strips of this many v, so a scan reads them in order.
/// The unused cells are in the first strip, which has the fewest u.
constexpr std::size_t swap_strip = 16;
constexpr std::int32_t no_swap = -1;

template <class T>
struct SwapTableKernels {
    void (*subtract)(std::size_t count, T* difference, const T* left, const T* right);
    /// Adds down[i] * across[k] to each cell (i, k) of a matrix of `padded` columns.
    void (*add_product)(const RowShape& shape, T* cells, const T* down, const T* across);
    /// Takes (flow[u] - flow[v]) (distance[u] - distance[v]) from each delta, for each layer.
    /// Both must be preceded by `swap_strip` numbers that may be read.
    /// Returns v * size + u for the cheapest swap that changes the cost, and is either free at
    /// `now` or cheaper than `aspiration`. Ties go to the least such number.
    std::int32_t (*update_and_choose)(const RowShape& shape, T* deltas, const T* tabu_until,
                                      const T* flow, const T* distance, T now, T aspiration);
};

/// An assignment that is being annealed.
struct AnnealedView {
    RowShape shape;
    const std::int16_t* flow;  ///< a row for each facility
    std::int16_t* distance;    ///< a row for each place, with a column for each facility
    const std::int16_t* flow_diagonal;
    const std::int16_t* distance_diagonal;
    std::uint32_t* place;
};

struct SwapKernels {
    SwapTableKernels<std::int32_t> whole;
    SwapTableKernels<double> real;
    /// Tries to swap `facility` with each earlier one, by Metropolis's rule. Returns how many
    /// swaps it made.
    std::size_t (*anneal_facility)(const AnnealedView& view, std::size_t facility,
                                   const float* unit_thresholds, float temperature,
                                   std::uint64_t seed);
};

/// The floats in a spin's vector. The optimum of a relaxation seldom has a higher rank.
constexpr std::size_t sdp_rank = 32;
constexpr std::size_t largest_clique = 9;
constexpr std::size_t most_clique_spins = 1024;

/// An odd number of literals, each twice a spin's number, plus 1 if it is negated.
struct Clique {
    float multiplier;
    std::uint16_t size;
    std::uint16_t literals[largest_clique];  // NOLINT(*-avoid-c-arrays)
};

struct SdpEntry {
    std::uint32_t neighbour;
    float weight;
};

struct SdpView {
    std::size_t size;
    const std::uint32_t* starts;  ///< of each spin's entries, of which it has an even number
    const SdpEntry* entries;
    const Clique* cliques;
    std::size_t clique_count;
    const float* penalties;  ///< by the size of a clique
    float* forces;           ///< receives each clique's next multiplier
    float* radial;           ///< receives the part of each spin's gradient along its vector
};

/// The upper triangle of a matrix is kept in panels of so many columns, each row by row.
constexpr std::size_t panel_width = 16;
constexpr std::size_t panel_start(std::size_t panel) {
    return panel * (panel + 1) / 2 * panel_width * panel_width;
}

/// Each `size` counts vectors of `sdp_rank` floats.
struct SdpKernels {
    /// Half the gradient of the augmented Lagrangian, along the spheres.
    void (*gradient)(const SdpView& view, const float* vectors, float* gradient);
    float (*dot)(const float* left, const float* right, std::size_t size);
    void (*add)(float* to, const float* from, float factor, const float* step, std::size_t size);
    /// Multiplies each vector by its factor and by `common`. Null factors give it that length.
    void (*scale)(float* to, const float* from, const float* factors, float common,
                  std::size_t size);
    /// The literal of another spin, from `from` on, that points most against the sum of these.
    std::uint32_t (*best_partner)(const float* gram, std::size_t stride,
                                  const std::uint16_t* literals, std::size_t count,
                                  std::size_t from);
    /// One more panel of a Cholesky factor, in place. False if a pivot is not positive.
    bool (*factor_panel)(double* panels, std::size_t last);
};

struct KernelSet {
    const char* name;
    Kernels<std::int8_t> int8;
    Kernels<std::int16_t> int16;
    Kernels<std::int32_t> int32;
    Kernels<float> real;
    SwapKernels swaps;
    SliceKernels slices;
    SdpKernels sdp;
    /// The grid is that of the multiples of `unit`.
    RowSums (*sum_row)(const double* weights, std::size_t count, double unit);
};

KernelSet portable_kernels();
KernelSet avx2_kernels();
KernelSet avx512_kernels();

}  // namespace qals
