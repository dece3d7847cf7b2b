#pragma once

#include "io/formats/readers.hpp"

// Whether the variables of a QUBO or a polynomial are bits or spins.
namespace qals::io {

/// Reads a layout that may hold spins, as such if the file or the user says so.
Reading read_open_layout(TextReader read, const Text& text, ReadSettings settings);

/// Turns bits to spins, and refuses a file that says what its variables are.
void apply_spin_flag(const std::string& name, Reading& reading);

}  // namespace qals::io
