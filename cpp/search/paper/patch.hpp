#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "bridge/chip.hpp"
#include "search/paper/paper_settings.hpp"

namespace qals {

/// The n qubits that a run uses, with their couplers: the paper's adjacency matrix A.
struct Patch {
    std::vector<Qubit> qubits;  ///< ascending; a slot is an index into it
    std::vector<std::pair<std::uint32_t, std::uint32_t>> couplers;  ///< pairs of slots, in order
};

/// Throws InputError if the chip has fewer than `size` qubits.
Patch choose_patch(const Chip& chip, std::size_t size, QubitChoice choice);

}  // namespace qals
