#pragma once

#include <cstdint>
#include <vector>

namespace qals {

/// A variable, city, number or facility of the problem, counted from 0.
using Variable = std::uint32_t;

/// One 0 or 1 per variable. For spin input, 0 stands for -1.
using Bits = std::vector<std::uint8_t>;

/// Any list of variables.
using Indices = std::vector<Variable>;

/// Cities in visiting order, or the place of each facility.
using Permutation = std::vector<Variable>;

__extension__ using Int128 = __int128;
__extension__ using UInt128 = unsigned __int128;

/// One number for each variable of a model.
using Values = std::vector<double>;

/// An answer to any problem. Only the member that fits the problem is filled.
struct Solution {
    Bits bits = {};
    Permutation order = {};
    Values values = {};

    bool operator==(const Solution&) const = default;
};

}  // namespace qals
