#pragma once

#include <cstdint>

#include "io/text/text.hpp"

// What a file says of itself in its comments, its title and its column names.
namespace qals::io {

enum class StatedVariables : std::uint8_t {
    none,
    bits,   ///< a vartype
    spins,  ///< a vartype
    ising,  ///< the words for an Ising model, and none for anything else
    mixed,  ///< words for an Ising model and for a QUBO or a cut, as in "QUBO of an Ising chain"
};

StatedVariables stated_variables(const Text& text);

inline bool says_spins(StatedVariables stated) {
    return stated == StatedVariables::spins || stated == StatedVariables::ising;
}

/// The number in a comment such as "offset: 5", unless it is 0. Otherwise empty.
std::string_view stated_constant(const Text& text);

/// Whether its columns are named like "i,j,J", in a row of their own or in a comment.
bool names_couplings(const Text& text);

/// Whether it gives its energy as physicists do, H = -sum J s s.
bool states_negated_energy(const Text& text);

enum class Direction : std::uint8_t { unstated, directed, undirected };

Direction stated_direction(const Text& text);

}  // namespace qals::io
