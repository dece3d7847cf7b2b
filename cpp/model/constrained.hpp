#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "model/polynomial.hpp"

namespace qals {

inline constexpr double unbounded = std::numeric_limits<double>::infinity();

/// The whole numbers from `lower` to `upper`, or for a spin just those two.
struct Domain {
    double lower = 0;
    double upper = 1;
    bool spin = false;
};

/// `lower` <= a sum of monomials <= `upper`.
struct Constraint {
    std::string name;
    /// Its monomials in `Constrained::sides` run from `begin` to just before `end`.
    std::size_t begin = 0;
    std::size_t end = 0;
    double lower = -unbounded;
    double upper = unbounded;
    /// A soft row may be broken, for this much times the violation, or times its square.
    double weight = unbounded;
    bool squared = false;

    [[nodiscard]] bool is_hard() const { return weight == unbounded; }
};

/// A polynomial objective over bounded integers, with rows, as its user stated it.
struct Constrained {
    std::vector<Domain> domains;
    Polynomial objective;
    Polynomial sides;  ///< the left sides of all rows, one after another
    std::vector<Constraint> rows;

    [[nodiscard]] std::size_t size() const { return domains.size(); }
};

}  // namespace qals
