#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace qals {

/// A qubit's label on the chip. Labels have gaps, and are never variable indices.
enum class Qubit : std::uint32_t {};

/// The working graph, as the child reported it.
struct Chip {
    std::vector<Qubit> qubits;                      ///< ascending
    std::vector<std::pair<Qubit, Qubit>> couplers;  ///< lower label first
    std::size_t clique_size = 0;                    ///< the most variables of a clique request
    std::string graph_id;
};

}  // namespace qals
