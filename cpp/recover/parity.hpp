// Products of spins that were made quadratic. No QUBO can hold s1 s2 s3 itself, so XORSAT
// benchmarks and dimod's `make_quadratic` add an auxiliary spin a, and the penalty (s1 + s2 + s3 +
// 2 a - 1)^2 under some signs. The auxiliary then has four terms of one size, and can be minimised
// out exactly. What remains is the product, and a spin that only stands for a product goes in its
// turn.

#pragma once

#include "model/constrained.hpp"
#include "model/qubo.hpp"

namespace qals::recover {

/// A spin that was minimised out. It takes the sign that makes `field` times it negative.
struct Eliminated {
    Variable spin;
    std::vector<std::pair<Indices, double>> field;  ///< products of other spins, with their weights
};

struct Parities {
    Constrained model;  ///< a polynomial over the spins that are left
    Indices spins;      ///< those, among the QUBO's variables
    std::vector<Eliminated> eliminated;
};

/// Nothing unless many of the variables are such auxiliaries.
std::optional<Parities> find_parities(const Qubo& qubo);

/// Gives the eliminated spins their best values.
void fill_in(std::span<const Eliminated> eliminated, Bits& bits);

}  // namespace qals::recover
