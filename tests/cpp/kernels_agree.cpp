// Every kernel of every instruction set gives the portable kernel's bytes, in every number type.

#include <iostream>
#include <map>
#include <string>

#include "base/archive.hpp"
#include "base/random.hpp"
#include "engine/qubo/temperatures.hpp"

namespace {

using namespace qals;
using Outputs = std::map<std::string, std::string>;  // by kernel

constexpr std::uint32_t size = 203;  // no multiple of any vector's width
constexpr std::size_t padded = 2 * chunk_size;

template <class... Items>
void record(std::string& output, Items&... items) {
    Archive archive;
    archive(items...);
    output += archive.bytes();
}

template <class T>
T draw_weight(Rng& rng, int largest) {
    return static_cast<T>((2 * uniform(rng) - 1) * largest);
}

template <class T>
std::uint32_t draw_pattern(Rng& rng, int largest) {
    std::array<T, 4 / sizeof(T)> copies{};
    copies.fill(draw_weight<T>(rng, largest));
    return std::bit_cast<std::uint32_t>(copies);
}

template <class T>
void run_lanes(const Kernels<T>& kernels, Rng rng, Outputs& outputs) {
    constexpr std::size_t wide = 9;
    std::vector<LaneRow> rows;
    std::vector<LaneEntry> entries;
    std::vector<std::uint64_t> states;
    std::vector<std::uint32_t> group_ends;
    for (std::uint32_t i = 0; i < size; ++i) {
        const auto draw = [&] {
            return i < wide ? draw_pattern<Sum<T>>(rng, 300) : draw_pattern<T>(rng, 12);
        };
        for (std::size_t k = below(rng, 10U); k > 0; --k)
            entries.push_back({below(rng, size), draw()});
        rows.push_back({i, draw(), static_cast<std::uint32_t>(entries.size())});
        states.push_back(rng());
        if (below(rng, 3U) == 0 || i + 1 == size) group_ends.push_back(i + 1);
    }

    Thresholds<T> thresholds(kernels, true);
    LaneRowsView view{rows.data(), entries.data(), wide, size, nullptr};
    std::array<double, lane_count<T>> energies{};
    for (const double temperature : {1e12, 40.0, 5.0, 0.0, 6.0, 0.0}) {
        if (sizeof(T) == 4 && temperature == 6) view.group_ends = group_ends.data();
        thresholds.set_temperature(temperature);
        std::vector<T> narrow(thresholds.narrow(), thresholds.narrow() + threshold_count);
        record(outputs["scale_thresholds"], narrow);
        kernels.sweep_lanes(view, states.data(), thresholds.narrow(), thresholds.wide(), rng());
        record(outputs["sweep_lanes"], states);
        kernels.lane_energies(view, states.data(), energies.data());
        record(outputs["lane_energies"], energies);
    }
}

template <class T>
void run_replica(const Kernels<T>& kernels, Rng rng, Outputs& outputs) {
    std::vector<T> cells(size * padded);
    std::vector<Sum<T>> fields(padded);
    std::vector<Sum<T>> signs(padded, 1);
    std::vector<float> positions(padded);
    std::vector<float> momenta(padded);
    std::vector<float> levels(padded);
    std::vector<std::int32_t> tabu_until(padded, 1000);
    for (std::size_t i = 0; i < size; ++i) {
        fields[i] = draw_weight<Sum<T>>(rng, 500);
        positions[i] = draw_weight<float>(rng, 1);
        tabu_until[i] = static_cast<std::int32_t>(below(rng, 20U));
        for (std::size_t j = 0; j < i; ++j) {
            cells[i * padded + j] = cells[j * padded + i] = draw_weight<T>(rng, 127);
        }
    }

    const FullRowsView<T> rows{cells.data(), size, padded, 2};
    const ReplicaView<T> replica{fields.data(), signs.data()};
    Thresholds<T> thresholds(kernels, false);
    for (const std::size_t count : {1, 2, 17, 128}) {
        kernels.flip(rows, replica, random_permutation(rng, size).data(), count);
        record(outputs["flip"], fields, signs);
        thresholds.set_temperature(2000.0 / static_cast<double>(count));
        SweepResult result = kernels.sweep_replica(rows, replica, thresholds.wide(), rng());
        record(outputs["sweep_replica"], fields, signs, result);
        std::uint32_t chosen =
            kernels.best_flip(rows, replica, tabu_until.data(), 10, -300, count % 2 * chunk_size);
        record(outputs["best_flip"], chosen);
        kernels.bifurcate(rows,
                          {fields.data(), levels.data(), positions.data(), momenta.data(),
                           std::vector<float>(fields.size(), 1e-3F).data()},
                          {0.5F, 0.2F, 0.9F, 0.6F, 0.5F, 0.1F});
        record(outputs["bifurcate"], fields, levels, positions, momenta);
    }

    std::vector<double> weights(size);
    for (double& weight : weights) weight = draw_weight<double>(rng, 40);
    kernels.pack_row(weights.data(), size, 3, cells.data());
    record(outputs["pack_row"], cells);
}

void run_row(const KernelSet& set, Rng rng, Outputs& outputs) {
    std::vector<double> weights(1 + below(rng, size));
    for (double& weight : weights) weight = below(rng, 4U) == 0 ? 0 : draw_weight<double>(rng, 9);
    RowSums sums = set.sum_row(weights.data(), weights.size(), 0.5);
    record(outputs["sum_row"], sums.sum, sums.magnitude, sums.squares, sums.largest, sums.smallest,
           sums.count, sums.is_on_grid);
}

void run_slices(const SliceKernels& kernels, Rng rng, Outputs& outputs) {
    const std::vector<BondRun> runs{{1, 2500}, {2, 301}, {5, 50, 1}, {10, 23, 1}, {20, 14},
                                    {40, 7},   {40, 6},  {80, 3},    {4, 1},      {1, 0}};
    std::vector<Bond> bonds;
    for (const BondRun& run : runs) {
        for (std::size_t k = run.rows * ((run.degree + 1) / 2 * 2); k > 0; --k) {
            bonds.push_back({below(rng, size) * std::uint32_t{slice_bytes}, 0U - below(rng, 2U)});
        }
    }
    const auto draw_bytes = [&rng](std::size_t count) {
        std::vector<std::uint8_t> bytes(count);
        for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(rng() & rng());
        return bytes;
    };
    std::vector<std::uint8_t> slices = draw_bytes(size * slice_bytes);
    const BondsView view{runs.data(), runs.size(), bonds.data()};
    kernels.sweep(view, slices.data(), draw_bytes(2 * plane_count * plane_stride).data(), rng());
    record(outputs["sweep_slices"], slices);
    std::vector<std::uint32_t> counts(8 * slice_bytes);
    kernels.count_broken(view, slices.data(), counts.data());
    record(outputs["count_broken"], counts);
    kernels.replace(slices.data(), size, draw_bytes(slice_bytes).data(), below(rng, 512U));
    record(outputs["replace_slices"], slices);
}

template <class T>
int count_disagreements(const KernelSet& set) {
    const auto outputs_of = [](const KernelSet& one) {
        Outputs outputs;
        for (std::uint64_t seed = 0; seed < 10; ++seed) {
            run_lanes(kernels_for<T>(one), Rng(seed), outputs);
            run_replica(kernels_for<T>(one), Rng(seed), outputs);
            run_row(one, Rng(seed), outputs);
            run_slices(one.slices, Rng(seed), outputs);
        }
        return outputs;
    };
    const Outputs expected = outputs_of(portable_kernels());
    int count = 0;
    for (const auto& [kernel, bytes] : outputs_of(set)) {
        if (bytes == expected.at(kernel)) continue;
        std::cerr << set.name << ' ' << kernel << " differs on " << sizeof(T) << "-byte "
                  << (std::is_floating_point_v<T> ? "floats\n" : "integers\n");
        ++count;
    }
    return count;
}

}  // namespace

int main() {
    int count = 0;
    for (const KernelSet& set : available_kernels()) {
        count += count_disagreements<std::int8_t>(set) + count_disagreements<std::int16_t>(set) +
                 count_disagreements<std::int32_t>(set) + count_disagreements<float>(set);
    }
    return count == 0 ? 0 : 1;
}
