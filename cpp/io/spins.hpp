#pragma once

#include "io/formats/readers.hpp"

// Whether the variables of a QUBO or a polynomial are bits or spins.
namespace qals::io {

/// Turns bits to spins, and refuses a file that says what its variables are.
void apply_spin_flag(const std::string& name, ParsedProblem& reading);

}  // namespace qals::io
