#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace qals {

/// A qubit's label on the chip. Labels have gaps, and are never variable indices.
enum class Qubit : std::uint32_t {};

/// Room for one clique, on chains that the child knows.
struct Tile {
    std::uint32_t id = 0;
    std::uint32_t size = 0;          ///< the most slots
    std::uint32_t chain_length = 0;  ///< of the longest chain
    std::vector<Qubit> qubits;
};

/// Tiles that share no qubit, largest first: as many of one size as fit, then smaller ones.
using Tiling = std::vector<Tile>;

/// What a job on the whole chip costs.
struct Timing {
    double job_us = 0;
    double read_us = 0;
    std::uint32_t max_reads = 1;

    [[nodiscard]] double cost_us(double reads) const { return job_us + (reads * read_us); }
};

/// The working graph, as the child reported it.
struct Chip {
    std::vector<Qubit> qubits;                      ///< ascending
    std::vector<std::pair<Qubit, Qubit>> couplers;  ///< lower label first
    std::size_t clique_size = 0;                    ///< the most variables of a clique request
    std::string graph_id;
    std::vector<Tiling> tilings = {};  ///< by ascending size of tile; none without chains
    bool packs = false;                ///< it takes `Layout::packed`
    std::optional<Timing> timing = {};
    std::uint32_t in_flight = 1;  ///< how many requests to keep pending

    /// Tilings beyond the first that reaches the cap would only have longer chains.
    void cap_cliques(std::uint32_t most) {
        clique_size = std::min<std::size_t>(clique_size, most);
        const auto enough = std::ranges::find_if(
            tilings, [most](const Tiling& tiling) { return tiling.front().size >= most; });
        if (enough != tilings.end()) tilings.erase(enough + 1, tilings.end());
        for (Tiling& tiling : tilings) {
            for (Tile& tile : tiling) tile.size = std::min(tile.size, most);
        }
    }
};

}  // namespace qals
